# Prints a source file that grows in one way: awk -v shape=SHAPE -v count=N -f scaling-input.awk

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

# Jumps between the labels by a fixed pseudo-random sequence, so that most cycles have several entries.
function tangle(    k, seed) {
    print "void f(int n, const int *restrict a, int *restrict b) {\n" simd
    print "for (int i = 0; i < n; i++) { int x = a[i];"
    for (k = 1; k <= count; k++) {
        seed = (seed * 75 + 74) % 65537
        print "l" k ": x = x * 3 + " k "; if (x & " k ") goto l" (seed % count + 1) ";"
    }
    print "b[i] = x; } }"
}

# The pointers may all overlap.
function overlapping_accesses(    k) {
    printf "void f(int n"
    for (k = 0; k <= count; k++) printf ", float *p%d", k
    print ") { for (int i = 0; i < n; i++) {"
    repeat("p@[i] = p#[i] + @;")
    print "} }"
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
    else if (shape == "marked-ands") in_loop(simd, "&& x != y + @", "if (x > 0", ") y++;")
    else if (shape == "marked-arms") in_loop(simd, "else if (x == @) y = x * y + @;", "if (x == 0) y = 1;")
    else if (shape == "marked-arms-of-bytes") {
        print "void f(int n, const unsigned char *restrict a, unsigned char *restrict b) {\n" simd " simdlen(64)"
        print "for (int i = 0; i < n; i++) { int x = a[i] + i; if (x == 0) b[i] = 1;"
        repeat("else if (x == @) b[i] = x + 3 * @;")
        print "} }"
    } else if (shape == "marked-gotos") tangle()
    else if (shape == "nested-loops") {
        print "int f(int n, int x, int *a) {"
        repeat("for (int i@ = 0; i@ < n; i@++)")
        print "a[i" count "] += x++; return x; }"
    } else if (shape == "overlapping-accesses") overlapping_accesses()
    else if (shape == "sparse-data") print "char a[" count "] = {[" count - 1 "] = 1};"
    else if (shape == "haskell-ids") {
        print "main = print ("
        repeat("  id")
        print "  1)"
    } else if (shape == "unmarked-accesses") in_loop("", "x += a[i + @] * y;")
    else if (shape == "functions") repeat("void f@(int n, float *a) { for (int i = 0; i < n; i++) if (a[i] > @) a[i] *= 2; }")
    else if (shape == "calls") {
        print "int g0(int x) { return x; }"
        repeat("int g@(int x) { return g#(x * 3 + @) ^ x; }")
    } else exit 1
}
