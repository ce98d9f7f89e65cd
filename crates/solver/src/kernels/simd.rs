//! Run-time choice between AVX-512, AVX2 with FMA, and plain arithmetic.
//!
//! A kernel is generic over [`Isa`], is marked `#[inline(always)]`, and is called through
//! [`dispatch`], which compiles it once for each instruction set. Only those on rows of 512 bits
//! gain from AVX-512, and are called through [`dispatch_wide`]. The two give the same bits.

use bytemuck::{Pod, cast};
use std::array::from_fn;

/// Proof that an instruction set is present, with its a·b + c for each row type.
pub(crate) trait Isa: Copy {
    /// Whether its registers hold 512 bits each, and so many more numbers in all.
    const IS_WIDE: bool = false;

    fn fma_f64x4(self, a: [f64; 4], b: [f64; 4], c: [f64; 4]) -> [f64; 4];
    fn fma_f32x4(self, a: [f32; 4], b: [f32; 4], c: [f32; 4]) -> [f32; 4];
    fn fma_f32x8(self, a: [f32; 8], b: [f32; 8], c: [f32; 8]) -> [f32; 8];

    #[inline(always)]
    fn fma_f64x8(self, a: [f64; 8], b: [f64; 8], c: [f64; 8]) -> [f64; 8] {
        let [a, b, c]: [[[f64; 4]; 2]; 3] = [cast(a), cast(b), cast(c)];
        cast([self.fma_f64x4(a[0], b[0], c[0]), self.fma_f64x4(a[1], b[1], c[1])])
    }

    #[inline(always)]
    fn fma_f32x16(self, a: [f32; 16], b: [f32; 16], c: [f32; 16]) -> [f32; 16] {
        let [a, b, c]: [[[f32; 8]; 2]; 3] = [cast(a), cast(b), cast(c)];
        cast([self.fma_f32x8(a[0], b[0], c[0]), self.fma_f32x8(a[1], b[1], c[1])])
    }
}

/// Whatever the compiler makes of plain arithmetic: SSE2, or NEON with its fused multiply-add.
#[derive(Clone, Copy)]
pub(crate) struct Portable;

/// A row of a panel, in either precision.
pub(crate) trait Lanes: Pod + Default + Send + Sync + AsRef<[Self::Scalar]> + AsMut<[Self::Scalar]> {
    type Scalar: Copy + Send + Sync + From<f32>;
    const WIDTH: usize;

    /// `self`·`b` + `c`, lane by lane.
    fn fma(self, isa: impl Isa, b: Self, c: Self) -> Self;
    fn splat(value: Self::Scalar) -> Self;
    fn plus(self, other: Self) -> Self;
    fn times(self, other: Self) -> Self;
}

#[cfg(target_arch = "x86_64")]
macro_rules! whole_register {
    ($fma:ident: $row:ty, $register:ident, $instruction:ident) => {
        #[inline(always)]
        fn $fma(self, a: $row, b: $row, c: $row) -> $row {
            use std::arch::x86_64::{$instruction, $register};
            // SAFETY: `self` proves that the instruction is there, and any 512 bits suit either type.
            unsafe {
                let [a, b, c] = std::mem::transmute::<[$row; 3], [$register; 3]>([a, b, c]);
                std::mem::transmute::<$register, $row>($instruction(a, b, c))
            }
        }
    };
}

macro_rules! fused {
    ($($fma:ident, $native:ident: $row:ty;)*) => {
        impl Isa for Portable {$(
            #[inline(always)]
            fn $fma(self, a: $row, b: $row, c: $row) -> $row {
                // Elsewhere a fused operation may be a call into the maths library.
                match cfg!(any(target_arch = "aarch64", target_feature = "fma")) {
                    true => from_fn(|lane| a[lane].mul_add(b[lane], c[lane])),
                    false => a.times(b).plus(c),
                }
            }
        )*}

        #[cfg(target_arch = "x86_64")]
        impl Isa for pulp::x86::V3 {$(
            #[inline(always)]
            fn $fma(self, a: $row, b: $row, c: $row) -> $row {
                pulp::cast(self.$native(pulp::cast(a), pulp::cast(b), pulp::cast(c)))
            }
        )*}

        #[cfg(target_arch = "x86_64")]
        impl Isa for Avx512 {
            const IS_WIDE: bool = true;

            $(#[inline(always)]
            fn $fma(self, a: $row, b: $row, c: $row) -> $row {
                self.0.$fma(a, b, c)
            })*

            whole_register!(fma_f64x8: [f64; 8], __m512d, _mm512_fmadd_pd);
            whole_register!(fma_f32x16: [f32; 16], __m512, _mm512_fmadd_ps);
        }
    };
}

fused! {
    fma_f64x4, mul_add_f64x4: [f64; 4];
    fma_f32x4, mul_add_f32x4: [f32; 4];
    fma_f32x8, mul_add_f32x8: [f32; 8];
}

macro_rules! lanes {
    ($($fma:ident: [$scalar:ty; $width:literal];)*) => {
        $(impl Lanes for [$scalar; $width] {
            type Scalar = $scalar;
            const WIDTH: usize = $width;

            #[inline(always)]
            fn fma(self, isa: impl Isa, b: Self, c: Self) -> Self {
                isa.$fma(self, b, c)
            }
            #[inline(always)]
            fn splat(value: $scalar) -> Self {
                [value; $width]
            }
            #[inline(always)]
            fn plus(self, other: Self) -> Self {
                from_fn(|lane| self[lane] + other[lane])
            }
            #[inline(always)]
            fn times(self, other: Self) -> Self {
                from_fn(|lane| self[lane] * other[lane])
            }
        })*
    };
}

lanes! {
    fma_f64x4: [f64; 4];
    fma_f64x8: [f64; 8];
    fma_f32x4: [f32; 4];
    fma_f32x8: [f32; 8];
    fma_f32x16: [f32; 16];
}

/// pulp's own type for this would have faer compile all its kernels once more.
#[cfg(target_arch = "x86_64")]
#[derive(Clone, Copy)]
pub(crate) struct Avx512(pulp::x86::V3);

#[cfg(target_arch = "x86_64")]
impl Avx512 {
    #[inline(always)]
    pub(crate) fn try_new() -> Option<Self> {
        let present = is_x86_feature_detected!("avx512f") && is_x86_feature_detected!("avx512vl");
        pulp::x86::V3::try_new().filter(|_| present).map(Self)
    }

    #[inline(always)]
    pub(crate) fn vectorize<R>(self, kernel: impl FnOnce() -> R) -> R {
        #[target_feature(enable = "avx512f,avx512vl")]
        fn enabled<R>(kernel: impl FnOnce() -> R) -> R {
            kernel()
        }
        // SAFETY: `self` proves that the instructions are there.
        unsafe { enabled(kernel) }
    }
}

/// Evaluates `$body` with `$isa` bound to the best instruction set of this processor.
macro_rules! dispatch {
    (|$isa:ident| $body:expr) => {
        'dispatch: {
            #[cfg(target_arch = "x86_64")]
            if let Some($isa) = pulp::x86::V3::try_new().filter(|_| !cfg!(feature = "portable")) {
                break 'dispatch $isa.vectorize(
                    #[inline(always)]
                    || $body,
                );
            }
            let $isa = $crate::kernels::simd::Portable;
            $body
        }
    };
}
pub(crate) use dispatch;

/// [`dispatch`], with AVX-512 too if the type `$row` fills its registers.
macro_rules! dispatch_wide {
    ($row:ty, |$isa:ident| $body:expr) => {
        'wide: {
            #[cfg(target_arch = "x86_64")]
            if const { size_of::<$row>() == 64 && !cfg!(feature = "portable") }
                && let Some($isa) = $crate::kernels::simd::Avx512::try_new()
            {
                break 'wide $isa.vectorize(
                    #[inline(always)]
                    || $body,
                );
            }
            $crate::kernels::simd::dispatch!(|$isa| $body)
        }
    };
}
pub(crate) use dispatch_wide;

/// A closure that is certain to be inlined. One that was not would be compiled without
/// the instruction set of the kernel that calls it.
macro_rules! inlined {
    ($closure:expr) => {
        std::convert::identity(
            #[inline(always)]
            $closure,
        )
    };
}
pub(crate) use inlined;
