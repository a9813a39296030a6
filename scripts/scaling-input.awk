# Prints a C file that grows in one way: awk -v shape=SHAPE -v count=N -f scaling-input.awk

function repeat(line,    k, text) {
    for (k = 1; k <= count; k++) {
        text = line
        gsub(/@/, k, text)
        gsub(/#/, k - 1, text)
        print text
    }
}

function in_scalar_code(line) {
    print "int f(int n, int x, int y, int *a) {"
    repeat(line)
    print "return x + y; }"
}

function in_loop(pragma, line, before, after) {
    print "void f(int n, const int *restrict a, int *restrict b) {"
    print pragma
    print "for (int i = 0; i < n; i++) { int x = a[i], y = i; " before
    repeat(line)
    print after " b[i] = x + y; } }"
}

BEGIN {
    simd = "#pragma omp simd"
    if (shape == "statements") in_scalar_code("x = x * y + @; a[@] = x;")
    else if (shape == "blocks") in_scalar_code("if (x > a[@]) x -= y; else y += @;")
    else if (shape == "variables") in_scalar_code("int v@ = x + @; if (a[@]) v@ *= y; x ^= v@;")
    else if (shape == "loops") in_scalar_code("for (int i = 0; i < n; i++) a[i] += x + @;")
    else if (shape == "marked-statements") in_loop(simd, "x = x * y + @; y ^= x >> 3;")
    else if (shape == "marked-blocks") in_loop(simd, "if (x > @) x -= y; else y += x;")
    else if (shape == "marked-uniform-blocks") in_loop(simd, "if (n > @) x -= y; else y += x;")
    else if (shape == "marked-exits") in_loop(simd, "if (x == @) break; x += y;", "while (y < n) {", "y++; }")
    else if (shape == "marked-cases") in_loop(simd, "case @: y = x * y + @; break;", "switch (x) {", "}")
    else if (shape == "marked-loops") in_loop(simd, "while (x > @) x -= y;")
    else if (shape == "unmarked-accesses") in_loop("", "x += a[i + @] * y;")
    else if (shape == "functions") repeat("void f@(int n, float *a) { for (int i = 0; i < n; i++) if (a[i] > @) a[i] *= 2; }")
    else if (shape == "calls") {
        print "int g0(int x) { return x; }"
        repeat("int g@(int x) { return g#(x * 3 + @) ^ x; }")
    } else exit 1
}
