/* The extragradient method, as a program that piped.py drives. That file describes the lines that they exchange.
 *
 *     cc -O2 -o extragradient examples/extragradient.c
 */
#include <stdio.h>
#include <stdlib.h>

static int size;

/* Read a vector. The input ends when the run does. */
static void receive(double *z) {
    for (int i = 0; i < size; i++)
        if (scanf("%lf", &z[i]) != 1) exit(0);
}

/* Finish a request with a vector. */
static void send(const double *z) {
    for (int i = 0; i < size; i++) printf(" %.17g", z[i]);
    printf("\n");
    fflush(stdout);
}

/* Set result = J(from - step * F(at)). */
static void descend(const double *from, const double *at, double step, double *scratch, double *result) {
    printf("forward");
    send(at);
    receive(scratch);
    for (int i = 0; i < size; i++) scratch[i] = from[i] - step * scratch[i];
    printf("resolvent %.17g", step);
    send(scratch);
    receive(result);
}

int main(void) {
    double step;
    if (scanf("%d %lf", &size, &step) != 2) return 1;
    double *x = malloc(size * sizeof *x);
    double *y = malloc(size * sizeof *y);
    double *scratch = malloc(size * sizeof *scratch);
    if (!x || !y || !scratch) return 1;
    receive(x);
    for (;;) {
        descend(x, x, step, scratch, y);
        descend(x, y, step, scratch, x);
        printf("iterate");
        send(x);
    }
}
