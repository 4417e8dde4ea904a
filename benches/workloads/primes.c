#include <stdio.h>

int main(void) {
    long long count = 0;
    for (long long n = 2; n < 12000; n++) {
        long long prime = 1;
        for (long long d = 2; d * d <= n && prime == 1; d++) {
            long long r = n;
            while (r >= d) r -= d;
            if (r == 0) prime = 0;
        }
        count += prime;
    }
    printf("%lld\n", count);
}
