//! Every public item of the released commit 2ce4684, used as a program of that time may have used it. Most of the test
//! is that this compiles: signatures are spelled out, closed enums are matched in full, and closed structs are built
//! field by field. Nothing here may be changed to follow a crate.
#![allow(clippy::type_complexity)]

mod campaign;
mod coordinator;
mod proto;
mod radio;

/// Compiles only if each type has the traits that follow it.
macro_rules! implements {
    ($($($kind:ty),+ => [$($bounds:tt)+];)+) => {$({
        fn check<T: $($bounds)+>() {}
        $(check::<$kind>();)+
    })+};
}

/// Compiles only if the struct has these public fields, of these types.
macro_rules! has_fields {
    ($kind:ty { $($field:ident: $field_kind:ty),+ $(,)? }) => {
        let _ = |value: &mut $kind| {
            $(let _: &mut $field_kind = &mut value.$field;)+
        };
    };
}

use {has_fields, implements};

/// What a `match` or a `?` may rely on in an error.
trait Failure: std::error::Error + Send + Sync + 'static {}
impl<T: std::error::Error + Send + Sync + 'static> Failure for T {}

/// What most plain data has.
trait Data: Clone + std::fmt::Debug + PartialEq + Send + Sync {}
impl<T: Clone + std::fmt::Debug + PartialEq + Send + Sync> Data for T {}

trait Serde: serde::Serialize + serde::de::DeserializeOwned {}
impl<T: serde::Serialize + serde::de::DeserializeOwned> Serde for T {}
