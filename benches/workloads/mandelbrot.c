#include <stdio.h>

int main(void) {
    long long one, inside, row, column, cx, cy, x, y, n, k, v, sign, q, d, w, nx, ny;
    one = 4096;
    inside = 0;
    row = -20;
    while (row <= 20) {
        column = -40;
        while (column <= 20) {
            cx = column * 205;
            cy = row * 205;
            x = 0;
            y = 0;
            n = 0;
            while (n < 400 && x * x + y * y <= 4 * one * one) {
                k = 0;
                while (k < 2) {
                    if (k == 0) {
                        v = x * x - y * y;
                    } else {
                        v = 2 * x * y;
                    }
                    sign = 1;
                    if (v < 0) {
                        sign = -1;
                        v = -v;
                    }
                    q = 0;
                    while (v >= one) {
                        d = one;
                        w = 1;
                        while (d + d <= v) {
                            d = d + d;
                            w = w + w;
                        }
                        v = v - d;
                        q = q + w;
                    }
                    if (k == 0) {
                        nx = sign * q + cx;
                    } else {
                        ny = sign * q + cy;
                    }
                    k = k + 1;
                }
                x = nx;
                y = ny;
                n = n + 1;
            }
            if (n == 400) {
                inside = inside + 1;
            }
            column = column + 1;
        }
        row = row + 1;
    }
    printf("%lld\n", inside);
}
