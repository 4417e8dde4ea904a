#include <stdio.h>

int main(void) {
    long long amount, ways, a, b, c, d, e;
    amount = 850;
    ways = 0;
    a = 0;
    while (50 * a <= amount) {
        b = 0;
        while (50 * a + 20 * b <= amount) {
            c = 0;
            while (50 * a + 20 * b + 10 * c <= amount) {
                d = 0;
                while (50 * a + 20 * b + 10 * c + 5 * d <= amount) {
                    e = 0;
                    while (50 * a + 20 * b + 10 * c + 5 * d + 2 * e < amount) {
                        e = e + 1;
                    }
                    if (50 * a + 20 * b + 10 * c + 5 * d + 2 * e == amount) {
                        ways = ways + 1;
                    }
                    d = d + 1;
                }
                c = c + 1;
            }
            b = b + 1;
        }
        a = a + 1;
    }
    printf("%lld\n", ways);
}
