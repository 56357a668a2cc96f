//! The macros by which each option is written once, and becomes a field, a default, a method, a key of
//! the job's description, and a flag.

/// Declares a struct of options.
///
/// `field: Type = default` gives the default; without one it is the type's own. `#[arg]`, `#[command]` and
/// `#[group]` go to clap, and `#[serde]` to serde. The structs listed under `groups` lend their options.
///
/// A job gets its methods directly. A group is written `pub struct Name: trait WithName`, and its methods
/// go into that trait, which every job with the group implements.
macro_rules! options {
    (
        $(#[doc = $doc:literal])*
        $(#[command($($command:tt)*)])?
        $(#[group($($clap_group:tt)*)])?
        pub struct $name:ident $(: trait $methods:ident)? {$(
            $(#[doc = $field_doc:literal])*
            #[arg($($arg:tt)*)]
            $(#[serde($($serde:tt)*)])?
            $field:ident: $type:ty $(= $default:expr)?,
        )*}
        $(groups { $($group:ident: $group_type:ty,)* })?
    ) => {
        $(#[doc = $doc])*
        #[derive(Debug, Clone, serde::Serialize, serde::Deserialize)]
        #[cfg_attr(feature = "clap", derive(clap::Args))]
        $(#[cfg_attr(feature = "clap", command($($command)*))])?
        $(#[cfg_attr(feature = "clap", group($($clap_group)*))])?
        #[serde(default)]
        #[must_use]
        pub struct $name {
            $(
                $(#[doc = $field_doc])*
                #[cfg_attr(feature = "clap", arg($($arg)* $(, default_value_t = $default)?))]
                $(#[serde($($serde)*)])?
                pub(crate) $field: $type,
            )*
            $($(
                #[cfg_attr(feature = "clap", command(flatten))]
                #[serde(flatten)]
                pub(crate) $group: $group_type,
            )*)?
        }

        #[allow(clippy::derivable_impls, reason = "only some structs have defaults of their own")]
        impl Default for $name {
            fn default() -> Self {
                Self { $($field: options!(@default $($default)?),)* $($($group: Default::default(),)*)? }
            }
        }

        impl $crate::jobs::options::HasPaths for $name {
            fn visit_paths(&mut self, visit: &mut dyn FnMut($crate::jobs::options::Role, &mut std::path::PathBuf)) {
                $($crate::jobs::options::HasPaths::visit_paths(&mut self.$field, visit);)*
                $($($crate::jobs::options::HasPaths::visit_paths(&mut self.$group, visit);)*)?
            }
        }

        $($(impl AsMut<$group_type> for $name {
            fn as_mut(&mut self) -> &mut $group_type {
                &mut self.$group
            }
        })*)?

        options!(
            @methods $name [$($methods)?]
            [$($(#[doc = $field_doc])* $field: $type,)*]
            [$($($group: $group_type,)*)?]
        );
    };
    (@default) => { Default::default() };
    (@default $default:expr) => { $default };
    (@methods $name:ident [] [$($(#[$doc:meta])* $field:ident: $type:ty,)*] $groups:tt) => {
        impl $name {$(
            $(#[$doc])*
            pub fn $field(mut self, value: impl $crate::jobs::Setting<$type>) -> Self {
                value.apply(&mut self.$field);
                self
            }
        )*}
    };
    (
        @methods $name:ident [$methods:ident]
        [$($(#[$doc:meta])* $field:ident: $type:ty,)*]
        [$($group:ident: $group_type:ty,)*]
    ) => {
        #[doc = concat!("The methods of every job that has [`", stringify!($name), "`].")]
        pub trait $methods: AsMut<$name> + Sized {
            $(
                $(#[$doc])*
                #[must_use]
                fn $field(mut self, value: impl $crate::jobs::Setting<$type>) -> Self {
                    value.apply(&mut self.as_mut().$field);
                    self
                }
            )*
            $(
                #[doc = concat!("Sets the [`", stringify!($group_type), "`].")]
                #[must_use]
                fn $group(mut self, value: $group_type) -> Self {
                    self.as_mut().$group = value;
                    self
                }
            )*
        }

        impl<T: AsMut<$name>> $methods for T {}

        impl AsMut<Self> for $name {
            fn as_mut(&mut self) -> &mut Self {
                self
            }
        }
    };
}

/// Declares the values of an option that takes one of a few words.
macro_rules! choices {
    ($(#[doc = $doc:literal])* pub enum $name:ident { $($(#[doc = $value_doc:literal])* $value:ident,)* }) => {
        $(#[doc = $doc])*
        #[derive(Debug, Clone, Copy, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
        #[cfg_attr(feature = "clap", derive(clap::ValueEnum))]
        #[serde(rename_all = "kebab-case")]
        #[non_exhaustive]
        pub enum $name {
            $($(#[doc = $value_doc])* $value,)*
        }

        impl $crate::jobs::options::HasPaths for $name {}
    };
}

/// Returns the error of a job whose options do not suit each other or the data.
macro_rules! refuse {
    ($($message:tt)*) => {
        return Err($crate::Error::Request(format!($($message)*)))
    };
}

/// Refuses unless the condition holds.
macro_rules! require {
    ($condition:expr, $($message:tt)*) => {
        let holds: bool = $condition;
        if !holds {
            refuse!($($message)*);
        }
    };
}
