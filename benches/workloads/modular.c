#include <stdio.h>

int main(void) {
    long long a = 0, b = 1;
    for (long long i = 0; i != 30000000; i++) {
        long long t = a + b;
        if (t >= 1000000007) t -= 1000000007;
        a = b;
        b = t;
    }
    printf("%lld\n", a);
}
