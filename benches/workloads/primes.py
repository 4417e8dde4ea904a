def main():
    count, n = 0, 2
    while n < 12000:
        d, prime = 2, 1
        while d * d <= n and prime == 1:
            r = n
            while r >= d:
                r = r - d
            if r == 0:
                prime = 0
            d = d + 1
        count = count + prime
        n = n + 1
    print(count)


main()
