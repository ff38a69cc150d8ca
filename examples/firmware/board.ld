/* The nRF51822 of a BBC micro:bit. The upper half of its flash is for the image. */
MEMORY {
  code (rx) : ORIGIN = 0x00000000, LENGTH = 128K
  data (r)  : ORIGIN = 0x00020000, LENGTH = 128K
  ram  (rw) : ORIGIN = 0x20000000, LENGTH = 16K
}

ENTRY(reset)

SECTIONS {
  .text : { KEEP(*(.vectors)) *(.text*) *(.rodata*) } > code
}

data_start = ORIGIN(data);
data_end = ORIGIN(data) + LENGTH(data);
stack_top = ORIGIN(ram) + LENGTH(ram);
