import sys


def main():
    f, i = 1, 50000
    while i != 1:
        f = f * i
        i = i - 1
    print(f)


if hasattr(sys, "set_int_max_str_digits"):
    sys.set_int_max_str_digits(0)
main()
