//! The macros by which each option is written once, and becomes a field, a default, a method, a key of
//! the job's description, and a flag.

/// Declares a struct of options.
///
/// `field: Type = default` gives the default; without one it is the type's own. `#[arg]` and `#[command]`
/// go to clap, and `#[serde]` to serde. The structs listed under `groups` lend their options.
/// `field: Type => Source` makes the method take a [`Source`](crate::options::Source).
///
/// Rules between options do not go in `#[arg]`, but in a method `fn rules(&self, &mut Rules) -> Result<()>`.
///
/// A job gets its methods directly. A group is written `pub struct Name: trait WithName`, and its methods
/// go into that trait, which every job with the group implements.
macro_rules! options {
    (
        $(#[doc = $doc:literal])*
        $(#[command($($command:tt)*)])?
        pub struct $name:ident $(: trait $methods:ident)? {$(
            $(#[doc = $field_doc:literal])*
            #[arg($($arg:tt)*)]
            $(#[serde($($serde:tt)*)])?
            $field:ident: $type:ty $(=> $bound:ident)? $(= $default:expr)?,
        )*}
        $(groups { $($group:ident: $group_type:ty,)* })?
    ) => {
        $(#[doc = $doc])*
        #[derive(Debug, Clone, serde::Serialize, serde::Deserialize)]
        #[cfg_attr(feature = "clap", derive(clap::Args))]
        $(#[cfg_attr(feature = "clap", command($($command)*))])?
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

        impl $crate::options::Options for $name {
            fn visit(&mut self, visit: &mut dyn FnMut(&'static str, &mut dyn $crate::options::Slot)) {
                $(visit(options!(@name $field), &mut self.$field);)*
                $($(self.$group.visit(visit);)*)?
            }

            fn list(&self, options: &mut Vec<(&'static str, bool)>) {
                $(
                    let default = options!(@default $($default)?);
                    options.push((options!(@name $field), $crate::options::Slot::is_set(&self.$field, &default)));
                )*
                $($(self.$group.list(options);)*)?
            }

            fn check(&self, rules: &mut $crate::options::Rules) -> $crate::Result<()> {
                #[allow(unused_imports, reason = "only some structs have rules of their own")]
                use $crate::options::NoRules;
                self.rules(rules)?;
                $($(self.$group.check(rules)?;)*)?
                Ok(())
            }
        }

        $($(impl AsMut<$group_type> for $name {
            fn as_mut(&mut self) -> &mut $group_type {
                &mut self.$group
            }
        })*)?

        options!(
            @methods $name [$($methods)?]
            [$($(#[doc = $field_doc])* $field: $type $(=> $bound)?,)*]
            [$($($group: $group_type,)*)?]
        );
    };
    (@default) => { Default::default() };
    (@default $default:expr) => { $default };
    (@name r#where) => { "where" };
    (@name $field:ident) => { stringify!($field) };
    (@method $(#[$doc:meta])* $visibility:vis $field:ident: $type:ty, $($reach:ident)?) => {
        $(#[$doc])*
        $visibility fn $field(mut self, value: impl $crate::options::Setting<$type>) -> Self {
            value.apply(&mut self$(.$reach())?.$field);
            self
        }
    };
    (@method $(#[$doc:meta])* $visibility:vis $field:ident: $type:ty => $bound:ident, $($reach:ident)?) => {
        $(#[$doc])*
        $visibility fn $field<Form>(mut self, value: impl $crate::options::$bound<$type, Form>) -> Self {
            value.apply(&mut self$(.$reach())?.$field);
            self
        }
    };
    (@methods $name:ident [] [$($(#[$doc:meta])* $field:ident: $type:ty $(=> $bound:ident)?,)*] $groups:tt) => {
        impl $name {
            $(options!(@method $(#[$doc])* pub $field: $type $(=> $bound)?,);)*
        }
    };
    (
        @methods $name:ident [$methods:ident]
        [$($(#[$doc:meta])* $field:ident: $type:ty $(=> $bound:ident)?,)*]
        [$($group:ident: $group_type:ty,)*]
    ) => {
        #[doc = concat!("The methods of every job that has [`", stringify!($name), "`].")]
        pub trait $methods: AsMut<$name> + Sized {
            $(options!(@method $(#[$doc])* #[must_use] $field: $type $(=> $bound)?, as_mut);)*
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

        impl $crate::options::Item for $name {
            const FORM: &'static str = "text";

            fn from_given(given: $crate::options::Given) -> Result<Self, String> {
                $crate::options::choice(given, &[$(Self::$value),*])
            }

            fn is_set(&self, default: &Self) -> bool {
                self != default
            }
        }
    };
}
