def main():
    m = 0x7FFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFED
    x = 3
    i = 0
    while i < 400:
        x = x * x
        while x >= m:
            d = m
            while d + d <= x:
                d = d + d
            x = x - d
        i = i + 1
    print(x)


main()
