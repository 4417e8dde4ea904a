#include <stdio.h>

int main(void) {
    long long total, n, r;
    total = 0;
    n = 0;
    while (n < 1500000) {
        r = n;
        while (r >= 100000) {
            r = r - 100000;
            total = total + 1;
        }
        while (r >= 10000) {
            r = r - 10000;
            total = total + 1;
        }
        while (r >= 1000) {
            r = r - 1000;
            total = total + 1;
        }
        while (r >= 100) {
            r = r - 100;
            total = total + 1;
        }
        while (r >= 10) {
            r = r - 10;
            total = total + 1;
        }
        total = total + r;
        n = n + 1;
    }
    printf("%lld\n", total);
}
