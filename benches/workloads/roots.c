#include <stdio.h>

int main(void) {
    long long total, n, limit, r;
    total = 0;
    n = 1;
    limit = 300000;
    while (n <= limit) {
        r = 0;
        while ((r + 1) * (r + 1) <= n) {
            r = r + 1;
        }
        total = total + r;
        n = n + 1;
    }
    printf("%lld\n", total);
}
