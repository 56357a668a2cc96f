//! Checks on results that serde loads.

/// Implements `Deserialize` for a struct with these fields, refusing a value unless its method
/// `is_whole` holds. Methods can then index one field by another, as they do for a computed value.
///
/// It takes the struct's name and its fields, as in `deserialize_if_whole!(Report { bins: usize, values: Vec<f64> })`.
/// The calling crate must depend on serde.
#[macro_export]
macro_rules! deserialize_if_whole {
    ($name:ident { $($(#[$attribute:meta])* $field:ident: $type:ty),* $(,)? }) => {
        impl<'de> serde::Deserialize<'de> for $name {
            fn deserialize<D: serde::Deserializer<'de>>(
                deserializer: D,
            ) -> std::result::Result<Self, D::Error> {
                #[derive(serde::Deserialize)]
                struct Saved {
                    $($(#[$attribute])* $field: $type,)*
                }

                let Saved { $($field),* } = Saved::deserialize(deserializer)?;
                let loaded = Self { $($field),* };
                if loaded.is_whole() {
                    return Ok(loaded);
                }
                Err(serde::de::Error::custom(concat!(
                    "the saved ",
                    stringify!($name),
                    " is damaged: its sizes or indices do not fit together"
                )))
            }
        }
    };
}
