#pragma once
#include <stddef.h>
#define WEOF 0xffffffffu
typedef unsigned wint_t;
size_t wcslen(const wchar_t *);
int wcscmp(const wchar_t *, const wchar_t *);
wchar_t *wcscpy(wchar_t *, const wchar_t *);
int wprintf(const wchar_t *, ...);
