//! Run-time choice of vector instructions.
//!
//! Every kernel is written once, against eight logical [`Lanes`] with explicit fused multiply-adds and one order of
//! summation. The paths differ only in how many instructions eight lanes take, so they give the same bits.

mod lanes;
#[cfg(target_arch = "x86_64")]
mod twice;
#[cfg(target_arch = "x86_64")]
pub(crate) mod x86;

pub(crate) use lanes::{Elementwise, Lanes, Plain, Register};

pub(crate) use super::line::LANES;
use super::named::{UnknownName, named};

named! {
    /// A set of vector instructions. All give the same bits.
    Simd {
        /// Portable code. It is slow on x86, where the other two take its place.
        Scalar = "scalar",
        /// AVX2 with FMA.
        Avx2 = "avx2",
        /// AVX-512.
        Avx512 = "avx512",
    }
}

/// `CELLFARM_SIMD` asks for something that cannot be had.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum SimdError {
    /// It names no path.
    #[error("CELLFARM_SIMD: {0}, or unset it")]
    Unknown(#[from] UnknownName),
    /// This CPU lacks the instructions.
    #[error("CELLFARM_SIMD asks for {0}, which this CPU lacks; unset it to get the fastest path that works")]
    Unavailable(Simd),
}

impl Simd {
    /// The path that the environment variable `CELLFARM_SIMD` forces, or else the fastest on this CPU.
    pub fn detect() -> Result<Self, SimdError> {
        let Some(name) = std::env::var_os("CELLFARM_SIMD").filter(|name| !name.is_empty()) else {
            return Ok(Self::fastest());
        };
        let path: Self = name.to_string_lossy().parse()?;
        if path.is_available() { Ok(path) } else { Err(SimdError::Unavailable(path)) }
    }

    /// Whether this CPU can run it.
    pub fn is_available(self) -> bool {
        Cpu::new(self).is_some()
    }

    fn fastest() -> Self {
        Self::ALL.iter().copied().rfind(|path| path.is_available()).unwrap_or(Self::Scalar)
    }
}

/// Proof that this CPU can run a path. Every kernel takes one.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Cpu {
    Scalar,
    #[cfg(target_arch = "x86_64")]
    Avx2(pulp::x86::V3),
    #[cfg(target_arch = "x86_64")]
    Avx512(pulp::x86::V4),
}

impl Cpu {
    pub fn new(path: Simd) -> Option<Self> {
        match path {
            Simd::Scalar => Some(Self::Scalar),
            #[cfg(target_arch = "x86_64")]
            Simd::Avx2 => pulp::x86::V3::try_new().map(Self::Avx2),
            #[cfg(target_arch = "x86_64")]
            Simd::Avx512 => pulp::x86::V4::try_new().map(Self::Avx512),
            #[cfg(not(target_arch = "x86_64"))]
            _ => None,
        }
    }

    pub fn detect() -> Self {
        Self::new(Simd::detect().unwrap_or_else(|_| Simd::fastest())).unwrap_or(Self::Scalar)
    }
}

/// Declares a kernel: a function of a [`Cpu`] whose body is compiled for each path, with `V` as that path's lanes.
///
/// Whatever the body calls on lanes must be `#[inline(always)]`, or it loses the path's instructions. That rules out
/// closures and iterator adapters that take them.
macro_rules! kernel {
    ($(#[$doc:meta])* $vis:vis fn $name:ident<$v:ident>($cpu:ident $(, $arg:ident: $kind:ty)* $(,)?) $(-> $out:ty)? $body:block) => {
        $(#[$doc])*
        $vis fn $name(cpu: $crate::math::simd::Cpu $(, $arg: $kind)*) $(-> $out)? {
            #[inline(always)]
            fn body<$v: $crate::math::simd::Lanes>($cpu: $v::Cpu $(, $arg: $kind)*) $(-> $out)? $body

            #[inline(never)]
            fn plain($($arg: $kind),*) $(-> $out)? {
                body::<$crate::math::simd::Plain>(() $(, $arg)*)
            }

            match cpu {
                $crate::math::simd::Cpu::Scalar => plain($($arg),*),
                #[cfg(target_arch = "x86_64")]
                $crate::math::simd::Cpu::Avx2(cpu) => {
                    let work = $crate::math::simd::x86::once(#[inline(always)] move || body::<$crate::math::simd::x86::Avx2>(cpu $(, $arg)*));
                    cpu.vectorize(work)
                }
                #[cfg(target_arch = "x86_64")]
                $crate::math::simd::Cpu::Avx512(cpu) => {
                    let work = $crate::math::simd::x86::once(#[inline(always)] move || body::<$crate::math::simd::x86::Avx512>(cpu $(, $arg)*));
                    cpu.vectorize(work)
                }
            }
        }
    };
}

pub(crate) use kernel;
