//! Shadowing models. Each is a file with a function `draw`, and a line in the list below.

use super::layout::Layout;
use crate::matrix::Matrix;
use crate::named::named;
use crate::random::Stream;
use crate::simd::Cpu;

macro_rules! shadowings {
    ($($variant:ident = $name:literal in $module:ident,)*) => {
        $(mod $module;)*

        named! {
            /// How the shadowing of different links is related.
            Shadowing { $($variant = $name,)* }
        }

        impl Shadowing {
            /// Fills every line of `out`, a row for each user, with shadowing of unit variance.
            pub(super) fn draw(self, cpu: Cpu, layout: &Layout, stream: &mut Stream, out: &mut Matrix) {
                match self {
                    $(Self::$variant => $module::draw(cpu, layout, stream, out),)*
                }
            }
        }
    };
}

shadowings! {
    Independent = "independent" in independent,
    Correlated = "correlated" in correlated,
}
