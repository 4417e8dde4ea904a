#include <stdio.h>

int main(void) {
    long long total = 0;
    for (long long i = 1; i <= 1200; i++)
        for (long long j = 1; j <= 1200; j++) {
            long long a = i, b = j;
            while (a != b)
                if (a <= b) b -= a; else a -= b;
            total += a;
        }
    printf("%lld\n", total);
}
