// What the hardware allows, in ns for each point of an N by N grid:
//
//   operation  one addition or multiply-add in registers, with the widest vectors
//   update     reading and writing back one grid, in place
//   stream     reading one of nine grids, which are summed into a tenth
//   exchange   two cores each hand half of their half of a grid to the other, as one transpose does
//
//   cc -O3 -march=native -mprefer-vector-width=512 limits.c -o limits -lpthread && ./limits N
#include <pthread.h>
#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <time.h>

#ifdef __AVX512F__
enum { LANES = 8 };
#elif defined __AVX__
enum { LANES = 4 };
#else
enum { LANES = 2 };
#endif
enum { GRIDS = 10, CHAINS = 7 };
typedef double vector __attribute__((vector_size(8 * LANES)));

static size_t points, repeats;
static double *grids[GRIDS];
static atomic_size_t arrivals;

static double now(void) {
    struct timespec t;
    clock_gettime(CLOCK_MONOTONIC, &t);
    return 1e9 * t.tv_sec + t.tv_nsec;
}

static void keep(void *memory) { __asm__ volatile("" : : "r"(memory) : "memory"); }

static double operation(void) {
    enum { ROUNDS = 20000000 };
    vector products[CHAINS], sums[CHAINS], factor = (vector){0} + 0.5 + grids[0][0];
    for (int c = 0; c < CHAINS; c++) products[c] = sums[c] = factor + (double)c;
    double start = now();
    for (int round = 0; round < ROUNDS; round++)
#pragma GCC unroll 7
        for (int c = 0; c < CHAINS; c++) products[c] = products[c] * factor + factor, sums[c] += factor;
    for (int c = 0; c < CHAINS; c++) grids[1][c] = products[c][0] + sums[c][0] + products[c][LANES - 1] + sums[c][LANES - 1];
    keep(grids[1]);
    return (now() - start) / ROUNDS / (2 * CHAINS * LANES);
}

static double update(void) {
    double start = now(), *restrict grid = grids[0];
    for (size_t repeat = 0; repeat < repeats; repeat++, keep(grid))
        for (size_t i = 0; i < points; i++) grid[i] += 1;
    return (now() - start) / repeats / points;
}

static double stream(void) {
    double start = now();
    size_t passes = repeats / 4 + 1;
    for (size_t pass = 0; pass < passes; pass++, keep(grids))
        for (size_t i = 0; i < points / LANES; i++)
            for (int g = 1; g < GRIDS; g++) ((vector *)grids[0])[i] += ((vector *)grids[g])[i];
    return (now() - start) / passes / points / GRIDS;
}

static void *trade(void *side) {
    size_t me = (size_t)side, quarter = points / 4 * sizeof(double);
    for (size_t turn = 1; turn <= 2 * repeats; turn++) {
        if (turn % 2) memcpy(grids[2 + me], grids[me], quarter);
        else memcpy(grids[me], grids[3 - me], quarter);
        for (arrivals++; arrivals < 2 * turn;) {}
    }
    return NULL;
}

// Each core writes its tile, and then reads the other's.
static double exchange(void) {
    pthread_t other;
    double start = now();
    pthread_create(&other, NULL, trade, (void *)1);
    trade(NULL);
    pthread_join(other, NULL);
    return (now() - start) / (2 * repeats) / points;
}

int main(int argc, char **argv) {
    size_t side = argc == 2 ? atoi(argv[1]) : 0, huge = 1 << 21;
    if (side < 32) return fputs("usage: limits N\n", stderr), 2;
    points = side * side, repeats = (1 << 27) / points + 1;
    for (int g = 0; g < GRIDS; g++) {
        size_t bytes = (points * sizeof(double) / huge + 2) * huge;
        char *memory = aligned_alloc(huge, bytes);
        madvise(memory, bytes, MADV_HUGEPAGE);
        grids[g] = memset(memory + 448 * g, 0, points * sizeof(double));
    }
    printf("operation %.5f", operation());
    printf(" update %.4f", update());
    printf(" stream %.4f", stream());
    printf(" exchange %.4f\n", exchange());
}
