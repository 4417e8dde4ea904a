def main():
    count = 0
    n = 1
    while n <= 4500:
        sum = 0
        d = 1
        while d < n:
            q = 0
            r = n
            while r >= d:
                r = r - d
                q = q + 1
            if r == 0:
                sum = sum + d
            d = d + 1
        if sum > n:
            count = count + 1
        n = n + 1
    print(count)


main()
