/* Prints each image that is named on standard input, on one line, through hrom.h.
 *
 * The form is JSON's, but a number is <its double,its int64 or nothing>, a bigint
 * is <n and hexadecimal,its int64 or nothing>, and what JSON lacks is in capitals.
 * WRONG marks a place where two of the reader's functions disagree. */
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "hrom.h"

/* A damaged image may have cycles, and much sharing. */
static long values_left;
static hrom_value open_values[64];

static void expect(bool right) {
  if (!right) printf("WRONG");
}

static bool same(hrom_value a, hrom_value b) { return a.image_ == b.image_ && a.bits_ == b.bits_; }

static void print_text(const hrom_span *text) {
  static const char special[] = "\"\\\b\f\n\r\t", letters[] = "\"\\bfnrt";
  const unsigned char *b = (const unsigned char *)text->bytes;
  putchar('"');
  for (size_t n = 0; n < text->length; n++) {
    const char *found = b[n] ? strchr(special, b[n]) : NULL;
    if (found) {
      printf("\\%c", letters[found - special]);
    } else if (b[n] < ' ') {
      printf("\\u%04x", b[n]);
    } else if (b[n] == 0xed && n + 2 < text->length && b[n + 1] >= 0xa0) {
      printf("\\u%04x", 0xd000 | (b[n + 1] & 0x3f) << 6 | (b[n + 2] & 0x3f));
      n += 2;
    } else {
      putchar(b[n]);
    }
  }
  putchar('"');
}

/* The key is in a block of its own size, so that reading past it is seen. */
static hrom_value get(hrom_value holder, const hrom_span *key, const char *suffix) {
  size_t length = key->length + strlen(suffix);
  char *copy = (char *)malloc(length + !length);
  memcpy(copy, key->bytes, key->length);
  memcpy(copy + key->length, suffix, strlen(suffix));
  holder = hrom_getn(holder, copy, length);
  free(copy);
  return holder;
}

static void print(hrom_value value, int depth);

static void print_members(hrom_value holder, bool array, int depth) {
  hrom_cursor c;
  uint32_t count = 0;
  bool dense = array;
  putchar(array ? '[' : '{');
  for (hrom_begin(&c, holder); values_left > 0 && hrom_next(&c); count++) {
    char index[11];
    int digits = sprintf(index, "%" PRIu32, count);
    bool in_order = c.key.length == (size_t)digits && memcmp(c.key.bytes, index, c.key.length) == 0;
    if (count) putchar(',');
    if (in_order) expect(same(hrom_at(holder, count), c.value) && same(hrom_get(holder, index), c.value));
    if (!(dense = dense && in_order)) {
      print_text(&c.key);
      putchar(':');
    }
    expect(same(get(holder, &c.key, ""), c.value) && hrom_type_of(get(holder, &c.key, "\x7f")) == HROM_MISSING);
    print(c.value, depth + 1);
  }
  if (hrom_len(holder) != count) printf(array ? " OF %" PRIu32 : "WRONG", hrom_len(holder));
  if (dense) expect(hrom_type_of(hrom_at(holder, hrom_len(holder))) == HROM_MISSING);
  expect(hrom_type_of(hrom_at(holder, UINT32_MAX)) == HROM_MISSING);
  putchar(array ? ']' : '}');
}

static void print(hrom_value value, int depth) {
  hrom_type type = hrom_type_of(value);
  hrom_span span = {NULL, 0, {0}};
  bool truth = false, negative = false;
  double number = 0;
  int64_t integer = 0;
  bool is_integer = hrom_int(value, &integer);
  values_left--;
  expect(hrom_bool(value, &truth) == (type == HROM_BOOL));
  expect(hrom_double(value, &number) == (type == HROM_NUMBER));
  expect(hrom_text(value, &span) == (type == HROM_TEXT));
  expect(hrom_blob(value, &span) == (type == HROM_BLOB));
  expect(hrom_bigint(value, &span, &negative) == (type == HROM_BIGINT));
  expect(!is_integer || type == HROM_NUMBER || type == HROM_BIGINT);
  if (type != HROM_ARRAY && type != HROM_OBJECT) {
    expect(hrom_len(value) == 0 && hrom_type_of(hrom_get(hrom_at(value, 0), "length")) == HROM_MISSING);
  }
  switch (type) {
  case HROM_MISSING: printf("MISSING"); break;
  case HROM_OTHER: printf("OTHER"); break;
  case HROM_NULL: printf("null"); break;
  case HROM_BOOL: printf(truth ? "true" : "false"); break;
  case HROM_TEXT: print_text(&span); break;
  case HROM_BLOB:
    printf("BLOB ");
    for (size_t n = 0; n < span.length; n++) printf("%02x", (unsigned char)span.bytes[n]);
    break;
  case HROM_NUMBER:
  case HROM_BIGINT:
    if (type == HROM_NUMBER) printf("<%.17g", number); else printf(negative ? "<n-0" : "<n0");
    while (span.length--) printf("%02x", (unsigned char)span.bytes[span.length]);
    printf(is_integer ? ",%" PRId64 ">" : ",>", integer);
    break;
  case HROM_ARRAY:
  case HROM_OBJECT:
    for (int n = 0; n < depth; n++) {
      if (same(open_values[n], value) || n == 63) {
        printf("CYCLE");
        return;
      }
    }
    open_values[depth] = value;
    print_members(value, type == HROM_ARRAY, depth);
  }
}

int main(void) {
  static const char *const statuses[] = {"", "NOT_IMAGE ", "NEWER ", "DAMAGED ", "NOT_DATA "};
  char name[4096];
  for (size_t turn = 0; fgets(name, sizeof name, stdin); turn++) {
    FILE *file = fopen(strtok(name, "\n"), "rb");
    if (!file || fseek(file, 0, SEEK_END) != 0) return 2;
    /* The image ends where its block does, and starts at each alignment in turn. */
    size_t size = (size_t)ftell(file), skew = turn % 4;
    unsigned char *block = (unsigned char *)malloc(skew + size);
    rewind(file);
    if (fread(block + skew, 1, size, file) != size || fclose(file) != 0) return 2;
    hrom_value root;
    printf("%s", statuses[hrom_open(&root, block + skew, size)]);
    values_left = 4 * (long)size + 1;
    print(root, 0);
    putchar('\n');
    free(block);
  }
  return 0;
}
