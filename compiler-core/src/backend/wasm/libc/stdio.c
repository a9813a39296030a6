// Output to the standard streams, unbuffered. There are no files.

typedef struct {
  int descriptor;
} FILE;

static FILE streams[] = {{0}, {1}, {2}};
FILE *stdin = &streams[0], *stdout = &streams[1], *stderr = &streams[2];

int vfprintf(FILE *stream, const char *text, va_list arguments) {
  char buffer[256];
  return put_formatted(&(Sink){.buffer = buffer, .size = sizeof buffer, .descriptor = stream->descriptor}, text, arguments);
}

int vsnprintf(char *buffer, size_t size, const char *text, va_list arguments) {
  Sink sink = {.buffer = buffer, .size = size ? size - 1 : 0};
  put_formatted(&sink, text, arguments);
  if (size) buffer[sink.used] = 0;
  return sink.total;
}

int vprintf(const char *text, va_list arguments) { return vfprintf(stdout, text, arguments); }
int vsprintf(char *buffer, const char *text, va_list arguments) { return vsnprintf(buffer, -1, text, arguments); }

#define FORWARD(call)        \
  va_list arguments;         \
  va_start(arguments, text); \
  return call

int printf(const char *text, ...) { FORWARD(vprintf(text, arguments)); }
int fprintf(FILE *stream, const char *text, ...) { FORWARD(vfprintf(stream, text, arguments)); }
int sprintf(char *buffer, const char *text, ...) { FORWARD(vsprintf(buffer, text, arguments)); }
int snprintf(char *buffer, size_t size, const char *text, ...) { FORWARD(vsnprintf(buffer, size, text, arguments)); }

size_t fwrite(const void *bytes, size_t size, size_t count, FILE *stream) {
  __lanewise_write(stream->descriptor, bytes, size * count);
  return size ? count : 0;
}

int fputc(int c, FILE *stream) {
  fwrite(&(char){c}, 1, 1, stream);
  return (unsigned char)c;
}

int putc(int c, FILE *stream) { return fputc(c, stream); }
int putchar(int c) { return fputc(c, stdout); }
int fputs(const char *text, FILE *stream) { return fwrite(text, 1, strlen(text), stream); }
int puts(const char *text) { return fputs(text, stdout) + fputs("\n", stdout); }
int fflush(FILE *stream) { return 0; }
