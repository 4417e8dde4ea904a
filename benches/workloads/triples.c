#include <stdio.h>

int main(void) {
    long long count = 0;
    for (long long a = 1; a <= 700; a++)
        for (long long b = a; b <= 700; b++)
            for (long long c = b; c <= 700; c++)
                if (a * a + b * b == c * c) count++;
    printf("%lld\n", count);
}
