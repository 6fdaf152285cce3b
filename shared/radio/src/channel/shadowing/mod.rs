//! Shadowing models. Each is a file with a function `draw`, and a line in `scenario/choices.rs`.

mod field;

use super::layout::Layout;
use crate::channel::random::Stream;
use crate::math::matrix::Matrix;
use crate::math::simd::Cpu;
use crate::scenario::Shadowing;
use crate::scenario::choices::shadowings;

macro_rules! choose {
    ($($variant:ident = $name:literal in $module:ident;)*) => {
        $(mod $module;)*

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

shadowings!(choose);
