//! The checks. Each expands to code that compiles only if the item has the given shape. Types in them
//! may use the lifetime `'a`, and signatures also `'s` for the borrow of `self`.

use std::marker::PhantomData;

/// A value's type, out of the reach of coercions.
pub fn type_of<T>(_: &T) -> PhantomData<T> {
    PhantomData
}

pub fn any<T>() -> T {
    unreachable!("the checks are never run")
}

macro_rules! compiles {
    ($($body:tt)*) => {
        const _: () = {
            fn check<'a: 's, 's>() {
                $($body)*
            }
        };
    };
}

macro_rules! has_type {
    ($value:expr, $type:ty) => {
        let _: std::marker::PhantomData<$type> = crate::checks::type_of(&$value);
    };
}

macro_rules! module {
    ($($path:ident)::+) => {
        use $($path)::+::{self as _};
    };
}

/// Two names of one type.
macro_rules! same {
    ($one:ty, $other:ty) => {
        compiles! { let _: std::marker::PhantomData<$one> = std::marker::PhantomData::<$other>; }
    };
}

macro_rules! implements {
    ($type:ty: $($bounds:tt)+) => {
        compiles! {
            fn holds<'a, T: $($bounds)+>() {}
            holds::<$type>();
        }
    };
}

/// Constants of a module or a type, each usable in a constant.
macro_rules! constants {
    ($($path:ident)::+ { $($name:ident: $type:ty),* $(,)? }) => {
        compiles! {
            use $($path)::+ as owner;
            $(has_type!(const { owner::$name }, $type);)*
        }
    };
}

/// Functions of a module or a type. One that takes `self` can also be called as a method.
macro_rules! functions {
    ($($path:ident)::+ $(<$life:lifetime>)? { $($name:ident $inputs:tt $(-> $output:ty)?;)* }) => {
        compiles! {
            use $($path)::+ as owner;
            $(functions!(@one owner $name $inputs $(-> $output)?);)*
        }
    };
    (@one $owner:ident $name:ident (self: $this:ty $(, $input:ty)*) $(-> $output:ty)?) => {
        let _: fn($this $(, $input)*) $(-> $output)? = $owner::$name;
        let _ = crate::checks::any::<$this>().$name($(crate::checks::any::<$input>()),*);
    };
    (@one $owner:ident $name:ident ($($input:ty),*) $(-> $output:ty)?) => {
        let _: fn($($input),*) $(-> $output)? = $owner::$name;
    };
}

/// A struct with these fields and no others, which a client can take apart and build.
macro_rules! whole_struct {
    ($type:ty { $($field:ident: $field_type:ty),* $(,)? }) => {
        compiles! {
            type It<'a> = $type;
            let It { $($field),* } = crate::checks::any::<It<'a>>();
            $(has_type!($field, $field_type);)*
            let _ = It { $($field),* };
        }
    };
}

/// A struct that has private fields or is `non_exhaustive`.
macro_rules! open_struct {
    ($type:ty { $($field:ident: $field_type:ty),* $(,)? }) => {
        compiles! {
            type It<'a> = $type;
            let It { $($field,)* .. } = crate::checks::any::<It<'a>>();
            $(has_type!($field, $field_type);)*
        }
    };
}

macro_rules! tuple_struct {
    ($($path:ident)::+ $(<$argument:ty>)? ($field_type:ty)) => {
        compiles! {
            let $($path)::+(field) = $($path)::+(crate::checks::any::<$field_type>());
            has_type!(field, $field_type);
        }
    };
}

macro_rules! variant {
    ($enum:ident $name:ident) => {
        let _: $enum = $enum::$name;
    };
    ($enum:ident $name:ident ($($type:ty),*)) => {
        let _: fn($($type),*) -> $enum = $enum::$name;
    };
    ($enum:ident $name:ident { $($field:ident: $type:ty),* }) => {
        if let $enum::$name { $($field),* } = crate::checks::any() {
            $(has_type!($field, $type);)*
            let _ = $enum::$name { $($field),* };
        }
    };
}

/// An enum with at least these variants, which a client can import: a type alias would not do.
macro_rules! open_enum {
    ($($path:ident)::+ { $($name:ident $(($($tuple:tt)*))? $({ $($fields:tt)* })?),* $(,)? }) => {
        compiles! {
            use $($path)::+ as It;
            use It::{$($name as _),*};
            $(variant!(It $name $(($($tuple)*))? $({ $($fields)* })?);)*
        }
    };
}

/// An enum with these variants and no others.
macro_rules! whole_enum {
    ($($path:ident)::+ { $($name:ident $(($($tuple:tt)*))? $({ $($fields:tt)* })?),* $(,)? }) => {
        open_enum! { $($path)::+ { $($name $(($($tuple)*))? $({ $($fields)* })?),* } }
        compiles! {
            use $($path)::+ as It;
            match crate::checks::any::<It>() {
                $(It::$name { .. } => {})*
            }
        }
    };
}

/// An enum with these variants and no others, which `as` numbers in this order.
macro_rules! numbered_enum {
    ($($path:ident)::+ { $($name:ident),* $(,)? }) => {
        whole_enum! { $($path)::+ { $($name),* } }
        const _: () = {
            use $($path)::+ as It;
            enum Released { $($name),* }
            $(assert!(It::$name as isize == Released::$name as isize);)*
        };
    };
}
