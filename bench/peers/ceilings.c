// Microkernels at the CPU's full vector width: a block of C in registers, over panels that stay in the L1 cache.
// Each exported function runs its kernel `calls` times, and returns the number of updates.

#if defined(__AVX512F__)
#include <immintrin.h>
enum { LANES = 8, ROWS = 6, VECTORS = 4 };
#define MIN _mm512_min_pd
#elif defined(__AVX__)
#include <immintrin.h>
enum { LANES = 4, ROWS = 6, VECTORS = 2 };
#define MIN _mm256_min_pd
#elif defined(__aarch64__)
#include <arm_neon.h>
enum { LANES = 2, ROWS = 4, VECTORS = 4 };
#define MIN vminq_f64
#else
#include <emmintrin.h>
enum { LANES = 2, ROWS = 4, VECTORS = 2 };
#define MIN _mm_min_pd
#endif

enum { DEPTH = 96 };
typedef double vector __attribute__((vector_size(8 * LANES)));

// Not static, so that the compiler can neither predict nor discard them.
double a[DEPTH][ROWS], pivots[DEPTH];
vector b[DEPTH][VECTORS], block[ROWS][VECTORS];

__attribute__((constructor)) static void fill(void) {
  for (int k = 0; k < DEPTH; k++) {
    pivots[k] = 1 + 1.0 / (k + 3);
    for (int i = 0; i < ROWS; i++) a[k][i] = 1 + 1.0 / (k + i + 5);
    for (int j = 0; j < VECTORS; j++) b[k][j] += 1 + 1.0 / (k + j + 7);
  }
}

#define EACH_CELL \
  _Pragma("GCC unroll 8") for (int i = 0; i < ROWS; i++) _Pragma("GCC unroll 8") for (int j = 0; j < VECTORS; j++)

#define MICROKERNEL(name, update)                           \
  double name(int calls) {                                  \
    vector c[ROWS][VECTORS];                                \
    EACH_CELL c[i][j] = block[i][j];                        \
    for (int call = 0; call < calls; call++)                \
      for (int k = 0; k < DEPTH; k++) EACH_CELL c[i][j] = update; \
    EACH_CELL block[i][j] = c[i][j];                        \
    return (double)calls * DEPTH * ROWS * VECTORS * LANES;  \
  }

MICROKERNEL(product, c[i][j] + a[k][i] * b[k][j])
MICROKERNEL(min_plus, MIN(c[i][j], a[k][i] + b[k][j]))
MICROKERNEL(divide, c[i][j] - a[k][i] * b[k][j] / pivots[k])
