def main():
    count, a = 0, 1
    while a <= 700:
        b = a
        while b <= 700:
            c = b
            while c <= 700:
                if a * a + b * b == c * c:
                    count = count + 1
                c = c + 1
            b = b + 1
        a = a + 1
    print(count)


main()
