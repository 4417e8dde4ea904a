def main():
    total = 0
    n = 1
    while n <= 2000000:
        r = 0
        while (r + 1) * (r + 1) * (r + 1) <= n:
            step = 1
            while (r + 2 * step) * (r + 2 * step) * (r + 2 * step) <= n:
                step = 2 * step
            r = r + step
        total = total + r
        n = n + 1
    print(total)


main()
