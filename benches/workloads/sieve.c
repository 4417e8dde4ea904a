#include <stdio.h>

int main(void) {
    long long count, n, struck, d, m;
    count = 0;
    n = 2;
    while (n < 14000) {
        struck = 0;
        d = 2;
        while (!struck && d * d <= n) {
            m = d * d;
            while (m < n) {
                m = m + d;
            }
            struck = m == n;
            d = d + 1;
        }
        if (!struck) {
            count = count + 1;
        }
        n = n + 1;
    }
    printf("%lld\n", count);
}
