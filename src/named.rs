//! Gives an option's choices their names: one list serves parsing, printing, files and the command line.

/// An enum whose every value has a name.
pub(crate) trait Named: Copy + 'static {
    const ALL: &'static [Self];

    fn name(self) -> &'static str;
}

pub(crate) fn parse<T: Named>(text: &str) -> crate::Result<T> {
    use crate::error::{bail, quoted, suggestion};
    match T::ALL.iter().find(|choice| choice.name().eq_ignore_ascii_case(text)) {
        Some(&choice) => Ok(choice),
        None => {
            let names: Vec<&str> = T::ALL.iter().map(|choice| choice.name()).collect();
            bail!(InvalidOption, "{} is not a choice; {}", quoted(text), suggestion(text, &names))
        }
    }
}

/// Implements [`Named`], `Display` and `FromStr`.
macro_rules! names {
    ($enum:ident { $($variant:ident => $name:literal),+ $(,)? }) => {
        impl $crate::named::Named for $enum {
            const ALL: &'static [Self] = &[$(Self::$variant),+];

            fn name(self) -> &'static str {
                match self {
                    $(Self::$variant => $name),+
                }
            }
        }

        impl std::fmt::Display for $enum {
            fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                f.pad($crate::named::Named::name(*self))
            }
        }

        impl std::str::FromStr for $enum {
            type Err = $crate::Error;

            fn from_str(text: &str) -> $crate::Result<Self> {
                $crate::named::parse(text)
            }
        }
    };
}
pub(crate) use names;

/// A choice in a message between ranks. The public types stay free of serde.
pub(crate) mod by_name {
    use serde::de::Error;
    use serde::{Deserialize, Deserializer, Serializer};

    use super::{Named, parse};

    pub(crate) fn serialize<T: Named, S: Serializer>(choice: &T, out: S) -> Result<S::Ok, S::Error> {
        out.serialize_str(choice.name())
    }

    pub(crate) fn deserialize<'a, T: Named, D: Deserializer<'a>>(from: D) -> Result<T, D::Error> {
        parse(&String::deserialize(from)?).map_err(D::Error::custom)
    }
}
