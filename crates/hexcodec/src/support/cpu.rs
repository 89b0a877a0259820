//! Choosing the instruction set at run time.

/// Runs `work`, compiled for AVX2 if that may be used and `work` is inlined. The result is the same
/// either way: only the width of the registers differs, never the operations or their order.
#[inline(always)]
pub(crate) fn with_best_instructions<R>(work: impl FnOnce() -> R) -> R {
    #[cfg(target_arch = "x86_64")]
    {
        #[target_feature(enable = "avx2,bmi1,bmi2,lzcnt,popcnt")]
        fn with_avx2<R>(work: impl FnOnce() -> R) -> R {
            work()
        }
        if uses_avx2() {
            // SAFETY: the processor has reported every feature that the function is compiled for.
            #[allow(unsafe_code)]
            return unsafe { with_avx2(work) };
        }
    }
    work()
}

#[cfg(target_arch = "x86_64")]
fn has_avx2() -> bool {
    use std::arch::is_x86_feature_detected as has;
    has!("avx2") && has!("bmi1") && has!("bmi2") && has!("lzcnt") && has!("popcnt")
}

/// `MESHWRIGHT_SIMD=scalar` turns it off.
#[cfg(target_arch = "x86_64")]
fn uses_avx2() -> bool {
    static USES_AVX2: std::sync::LazyLock<bool> = std::sync::LazyLock::new(|| {
        has_avx2() && std::env::var_os("MESHWRIGHT_SIMD").is_none_or(|level| level != "scalar")
    });
    *USES_AVX2
}

#[cfg(all(test, target_arch = "x86_64"))]
mod tests {
    use super::*;
    use std::{env, process::Command};

    #[test]
    fn the_environment_chooses_the_path() {
        let Ok(level) = env::var("MESHWRIGHT_SIMD") else {
            assert_eq!(uses_avx2(), has_avx2());
            for level in ["scalar", "avx2"] {
                let mut tests = Command::new(env::current_exe().unwrap());
                let run = tests.env("MESHWRIGHT_SIMD", level).output().unwrap();
                assert!(run.status.success(), "{}", String::from_utf8_lossy(&run.stdout));
            }
            return;
        };
        assert_eq!(uses_avx2(), has_avx2() && level != "scalar");
    }
}
