def main():
    count = 0
    n = 2
    while n < 14000:
        struck = False
        d = 2
        while not struck and d * d <= n:
            m = d * d
            while m < n:
                m = m + d
            struck = m == n
            d = d + 1
        if not struck:
            count = count + 1
        n = n + 1
    print(count)


main()
