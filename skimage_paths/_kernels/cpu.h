/* The widest vectors that both the CPU and the operating system support:
   0 for the baseline, 1 for AVX2 with FMA, 2 for AVX-512 (F, DQ, BW and VL). */

#if defined(__x86_64__) || defined(_M_X64)

#ifdef _MSC_VER
#include <intrin.h>
#define read_cpuid(leaf, r) __cpuidex((int *)(r), leaf, 0)
#define read_saved_state() ((unsigned)_xgetbv(0))
#else
#include <cpuid.h>
#define read_cpuid(leaf, r) __cpuid_count(leaf, 0, (r)[0], (r)[1], (r)[2], (r)[3])
static unsigned read_saved_state(void)
{
    unsigned low, high;
    __asm__ volatile("xgetbv" : "=a"(low), "=d"(high) : "c"(0));
    return low;
}
#endif

static int vector_level(void)
{
    const unsigned osxsave = 1u << 27, fma = 1u << 12, avx2 = 1u << 5;
    const unsigned avx512 = 1u << 16 | 1u << 17 | 1u << 30 | 1u << 31;
    const unsigned ymm_saved = 0x06, zmm_saved = 0xe6;
    unsigned r[4], saved;

    read_cpuid(0, r);
    if (r[0] < 7)
        return 0;
    read_cpuid(1, r);
    if (!(r[2] & osxsave) || !(r[2] & fma))
        return 0;
    saved = read_saved_state();
    read_cpuid(7, r);
    if (!(r[1] & avx2) || (saved & ymm_saved) != ymm_saved)
        return 0;
    return (r[1] & avx512) == avx512 && (saved & zmm_saved) == zmm_saved ? 2 : 1;
}

#else

static int vector_level(void) { return 0; }

#endif
