#include <stdio.h>

int main(void) {
    long long radius, count, x, y, z;
    radius = 200;
    count = 0;
    x = 0 - radius;
    while (x <= radius) {
        y = 0 - radius;
        while (y <= radius) {
            z = 0 - radius;
            while (z <= radius) {
                if (x * x + y * y + z * z <= radius * radius) {
                    count = count + 1;
                }
                z = z + 1;
            }
            y = y + 1;
        }
        x = x + 1;
    }
    printf("%lld\n", count);
}
