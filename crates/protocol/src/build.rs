//! Struct expressions for the layers above, which `non_exhaustive` would deny them.

/// `build!(Note { text, nodes: vec![] })` or `build!(Query { random: None, ..query })`.
///
/// It assigns the fields to the base, or to the default. Unlike a struct expression, it takes a field that is
/// left out for no error.
#[doc(hidden)]
#[macro_export]
macro_rules! build {
    (@value $field:ident) => { $field };
    (@value $field:ident $value:expr) => { $value };
    ($type:ident { $($field:ident $(: $value:expr)?),+ $(,)? }) => {
        $crate::build!($type { $($field $(: $value)?,)+ ..$type::default() })
    };
    ($type:ident { $($field:ident $(: $value:expr)?,)+ ..$base:expr }) => {{
        let values = ($($crate::build!(@value $field $($value)?),)+);
        let mut built: $type = $base;
        ($(built.$field,)+) = values;
        built
    }};
}
