def main():
    a, b, i = 0, 1, 0
    while i != 30000000:
        t = a + b
        if t >= 1000000007:
            t = t - 1000000007
        a = b
        b = t
        i = i + 1
    print(a)


main()
