def main():
    count = 0
    a = 1
    while a <= 220:
        b = a
        while b <= 220:
            c = a + 1
            while c < b:
                d = c
                while d < b:
                    if a * a * a + b * b * b == c * c * c + d * d * d:
                        count = count + 1
                    d = d + 1
                c = c + 1
            b = b + 1
        a = a + 1
    print(count)


main()
