/* Reads a menu from flash, on the Cortex-M0 of a BBC micro:bit. The menu is
 * flashed by itself, so it can change while the program stays. */
#include "hrom.h"

/* From board.ld. */
extern const unsigned char data_start[], data_end[], stack_top[];

/* Semihosting asks the debugger, here QEMU, to do something. */
enum { WRITE_CHARACTER = 0x03, EXIT = 0x18, EXIT_SUCCESS_CODE = 0x20026, EXIT_FAILURE_CODE = 0x20023 };

static void semihost(uintptr_t operation, uintptr_t argument) {
  register uintptr_t r0 __asm__("r0") = operation, r1 __asm__("r1") = argument;
  __asm__ volatile("bkpt 0xab" : "+r"(r0) : "r"(r1) : "memory");
}

static void print_bytes(const char *bytes, size_t length) {
  while (length--) semihost(WRITE_CHARACTER, (uintptr_t)bytes++);
}

static void print(const char *text) {
  while (*text) print_bytes(text++, 1);
}

static void print_number(uint32_t n) {
  char digits[10], *end = digits + sizeof digits, *first = end;
  do *--first = (char)('0' + n % 10); while (n /= 10);
  print_bytes(first, (size_t)(end - first));
}

static bool print_item(hrom_value item) {
  hrom_span name;
  int64_t cents;
  double grams;
  if (!hrom_text(hrom_get(item, "name"), &name) || !hrom_int(hrom_get(item, "cents"), &cents) ||
      !hrom_double(hrom_get(item, "grams"), &grams)) {
    print("not on the menu\n");
    return false;
  }
  print_bytes(name.bytes, name.length);
  print(", ");
  print_number((uint32_t)(grams * 1000));
  print(" mg, ");
  print_number((uint32_t)cents);
  print(" cents\n");
  return true;
}

static bool show_menu(void) {
  hrom_value menu;
  hrom_cursor c;
  bool whole = true;
  hrom_status status = hrom_open(&menu, data_start, (size_t)((uintptr_t)data_end - (uintptr_t)data_start));
  if (status != HROM_OK) {
    print(status == HROM_NOT_IMAGE ? "no menu has been flashed\n" : "the menu cannot be read\n");
    return false;
  }
  print_number(hrom_len(menu));
  print(" items\n");
  for (hrom_begin(&c, menu); hrom_next(&c);) {
    print_bytes(c.key.bytes, c.key.length);
    print(": ");
    whole &= print_item(c.value);
  }
  print("by key, mocha: ");
  print_item(hrom_get(menu, "mocha"));
  print("by number, 1007: ");
  print_item(hrom_at(menu, 1007));
  print("by key, cocoa: ");
  print_item(hrom_get(menu, "cocoa"));
  return whole;
}

/* Nothing is in RAM but the stack, so there is nothing to set up. */
void reset(void) { semihost(EXIT, show_menu() ? EXIT_SUCCESS_CODE : EXIT_FAILURE_CODE); }

static void fault(void) {
  print("fault\n");
  semihost(EXIT, EXIT_FAILURE_CODE);
}

__attribute__((section(".vectors"), used)) static const struct {
  const void *stack;
  void (*reset)(void), (*nmi)(void), (*hard_fault)(void);
} vectors = {stack_top, reset, fault, fault};
