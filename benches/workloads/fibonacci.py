import sys


def main():
    a, b, i = 0, 1, 0
    while i < 300000:
        t = a + b
        a = b
        b = t
        i = i + 1
    print(a)


if hasattr(sys, "set_int_max_str_digits"):
    sys.set_int_max_str_digits(0)
main()
