//! Run-time choice of the instruction set.

use std::sync::OnceLock;

use super::portable;
use super::real::Math;
use super::vector::Vector;
#[cfg(target_arch = "x86_64")]
use super::x86;

/// A build that tests the loops and tails of AVX-512 on any processor, and compiles no others.
const ONLY_EIGHT_LANES: bool = cfg!(feature = "eight-lanes");

/// An instruction set that this processor is known to have.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Simd(Level);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Level {
    /// What every processor of the architecture has: SSE2 on x86-64, NEON on AArch64.
    Baseline,
    #[cfg(target_arch = "x86_64")]
    Avx2,
    #[cfg(target_arch = "x86_64")]
    Avx512,
}

/// Work that is written once for vectors of any width.
pub trait Kernel {
    type Output;

    /// It, and all that it calls, must be `#[inline(always)]`.
    fn run<V: Vector>(self, math: Math) -> Self::Output;
}

/// A kernel as it is compiled for each instruction set. The compiler puts a method with the module of
/// its type, so all cores share the build; a plain function would put every kernel in one unit.
trait Compiled: Kernel + Sized {
    #[inline(never)]
    fn with_baseline<V: Vector>(self) -> Self::Output {
        self.run::<V>(Math::BASELINE)
    }

    #[cfg(target_arch = "x86_64")]
    #[target_feature(enable = "avx2,fma")]
    unsafe fn with_avx2(self) -> Self::Output {
        self.run::<x86::Avx2>(Math::FUSED)
    }

    #[cfg(target_arch = "x86_64")]
    #[target_feature(enable = "avx2,fma,avx512f,avx512dq,avx512vl")]
    unsafe fn with_avx512(self) -> Self::Output {
        self.run::<x86::Avx512>(Math::FUSED)
    }
}

impl<K: Kernel> Compiled for K {}

/// Plain loops, which the compiler vectorises.
struct Loops<F>(F);

impl<T, F: FnOnce(Math) -> T> Kernel for Loops<F> {
    type Output = T;

    #[inline(always)]
    fn run<V: Vector>(self, math: Math) -> T {
        self.0(math)
    }
}

/// Names a lower instruction set, to get the same bits on nodes of different kinds.
pub const OVERRIDE_VARIABLE: &str = "VLASOV_IDC_SIMD";

impl Simd {
    /// Every instruction set of this processor, the best last.
    pub fn available() -> Vec<Self> {
        #[allow(unused_mut)]
        let mut levels = vec![Self(Level::Baseline)];
        #[cfg(target_arch = "x86_64")]
        if !ONLY_EIGHT_LANES && is_x86_feature_detected!("avx2") && is_x86_feature_detected!("fma")
        {
            levels.push(Self(Level::Avx2));
            if is_x86_feature_detected!("avx512f")
                && is_x86_feature_detected!("avx512dq")
                && is_x86_feature_detected!("avx512vl")
            {
                levels.push(Self(Level::Avx512));
            }
        }
        levels
    }

    /// The one named in `OVERRIDE_VARIABLE` if the processor has it, or else the best.
    pub fn chosen() -> Self {
        static CHOSEN: OnceLock<Simd> = OnceLock::new();
        *CHOSEN.get_or_init(|| {
            let wanted = std::env::var(OVERRIDE_VARIABLE).unwrap_or_default();
            let levels = Self::available();
            *levels
                .iter()
                .find(|level| level.name() == wanted)
                .unwrap_or(&levels[levels.len() - 1])
        })
    }

    pub fn name(self) -> &'static str {
        match self.0 {
            Level::Baseline if cfg!(target_arch = "x86_64") => "sse2",
            Level::Baseline if cfg!(target_arch = "aarch64") => "neon",
            Level::Baseline => "generic",
            #[cfg(target_arch = "x86_64")]
            Level::Avx2 => "avx2",
            #[cfg(target_arch = "x86_64")]
            Level::Avx512 => "avx512",
        }
    }

    /// The numbers in a vector.
    pub fn lanes(self) -> usize {
        struct Lanes;
        impl Kernel for Lanes {
            type Output = usize;

            #[inline(always)]
            fn run<V: Vector>(self, _: Math) -> usize {
                V::LANES
            }
        }
        self.run_kernel(Lanes)
    }

    /// Runs `loops` compiled for this instruction set. It, and all that it calls, must be
    /// `#[inline(always)]`.
    #[inline(always)]
    pub fn run<T>(self, loops: impl FnOnce(Math) -> T) -> T {
        self.run_kernel(Loops(loops))
    }

    #[inline(always)]
    pub fn run_kernel<K: Kernel>(self, kernel: K) -> K::Output {
        if ONLY_EIGHT_LANES {
            return kernel.with_baseline::<portable::Wide>();
        }
        match self.0 {
            Level::Baseline => kernel.with_baseline::<portable::Narrow>(),
            // SAFETY: only `available` makes this level, after it has detected the features.
            #[cfg(target_arch = "x86_64")]
            Level::Avx2 => unsafe { kernel.with_avx2() },
            // SAFETY: as above.
            #[cfg(target_arch = "x86_64")]
            Level::Avx512 => unsafe { kernel.with_avx512() },
        }
    }
}
