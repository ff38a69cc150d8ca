/* Reads Headroom's images of data in place: both models, formats 1 and 2.
 *
 *     hrom_value root;
 *     int64_t price;
 *     if (hrom_open(&root, flash, flash_size) == HROM_OK &&
 *         hrom_int(hrom_get(hrom_at(root, 3), "price"), &price)) ...
 *
 * This is C99 and C++11, for any byte order and alignment. It needs no C library,
 * has no allocation, recursion or writable state, and floating point only in hrom_double.
 * Every read is checked against the image's bounds and every search ends, whatever
 * the bytes are. Names that end in an underscore are private.
 */
#ifndef HROM_READER_H_
#define HROM_READER_H_

#include <float.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

typedef enum {
  HROM_OK,
  HROM_NOT_IMAGE, /* another magic number, as in erased flash */
  HROM_NEWER,     /* a later format: write this header again */
  HROM_DAMAGED,   /* cut short, or with a wrong checksum or header */
  HROM_NOT_DATA   /* a program, an engine or an image that refers to one */
} hrom_status;

typedef enum {
  HROM_MISSING, /* no such key or element */
  HROM_NULL,
  HROM_BOOL,
  HROM_NUMBER,
  HROM_BIGINT, /* an integer that no double holds */
  HROM_TEXT,
  HROM_OTHER, /* undefined, a function, or anything else that is not data */
  HROM_BLOB,
  HROM_ARRAY,
  HROM_OBJECT
} hrom_type;

/* A value is two words, to copy freely. One that is all zero is missing. */
typedef struct {
  const unsigned char *image_;
  uint32_t bits_;
} hrom_value;

/* A span is bytes with no zero after them. They are in the image or, for the shortest
 * texts and for integer keys, in the span itself: do not use a copy of a span. */
typedef struct {
  const char *bytes;
  size_t length;
  char spare_[10];
} hrom_span;

/* A cursor is a place in an array or an object. The key of an element is its index. */
typedef struct {
  hrom_span key;
  hrom_value value;
  uint32_t holder_, dense_, scattered_, named_;
} hrom_cursor;

/* Checks the image at the start of size bytes, which must not change afterwards.
 * The root is missing unless the result is HROM_OK. */
static inline hrom_status hrom_open(hrom_value *root, const void *data, size_t size);

static inline hrom_type hrom_type_of(hrom_value value);

/* The value under a key in UTF-8, or under an index, which may be an object's integer key.
 * It is missing if the holder is, or is no array or object, so that calls chain. */
static inline hrom_value hrom_get(hrom_value holder, const char *key);
static inline hrom_value hrom_getn(hrom_value holder, const char *key, size_t length);
static inline hrom_value hrom_at(hrom_value holder, uint32_t index);

/* The length of an array, the number of an object's keys, which it counts, or else 0. */
static inline uint32_t hrom_len(hrom_value holder);

/* Integer keys come first, ascending, and then the others in the order of the input:
 *
 *     hrom_cursor c;
 *     for (hrom_begin(&c, holder); hrom_next(&c);) use(&c.key, c.value);
 */
static inline void hrom_begin(hrom_cursor *cursor, hrom_value holder);
static inline bool hrom_next(hrom_cursor *cursor);

/* Each returns false, and stores nothing, for a value of another type. */
static inline bool hrom_bool(hrom_value value, bool *out);
static inline bool hrom_int(hrom_value value, int64_t *out); /* a number or a bigint that is exactly one */
static inline bool hrom_text(hrom_value value, hrom_span *out);
static inline bool hrom_blob(hrom_value value, hrom_span *out);
static inline bool hrom_bigint(hrom_value value, hrom_span *magnitude, bool *negative); /* lowest byte first */
#if DBL_MANT_DIG == 53
static inline bool hrom_double(hrom_value value, double *out);
#endif

/* The rest follows Headroom's docs/formats.md. */

enum {
  /* Offsets in the header. */
  HROM_VERSION_ = 8, HROM_WORD_ = 10, HROM_SPACE_ = 11, HROM_CHECKSUM_ = 12, HROM_LENGTH_ = 16, HROM_ENGINE_ = 40,
  HROM_ROOT_ = 56, HROM_HEADS_ = 60, HROM_ATOMS_ = 64, HROM_BLOCKS_ = 68, HROM_HEADER_ = 72,
  /* Types, in the low four bits of a value. None is also the whole value. */
  HROM_T_BOOL_ = 2, HROM_T_INT_ = 3, HROM_T_SHORT_ = 4, HROM_NONE_ = 5, HROM_T_STRING_ = 12, HROM_T_BLOCK_ = 15,
  /* Kinds of heads. */
  HROM_K_DOUBLE_ = 2, HROM_K_INT32_ = 3, HROM_K_FIRST_BLOCK_ = 10, HROM_K_SPARSE_ = 15, HROM_K_OBJECT_ = 20,
  HROM_K_BIGINT_ = 26, HROM_K_WIDE_ = 27, HROM_K_STRING_ = 28,
  HROM_NEGATIVE_ = 32, /* no kind: a bigint below zero */
  /* Classes of objects, and flags of entries. */
  HROM_C_BLOB_ = 2, /* after plain objects and arrays */
  HROM_ENUMERABLE_ = 2, HROM_STATIC_ = 8, HROM_SETTER_ = 16,
  /* A shape or a dictionary has this many slots before its entries, of three each. */
  HROM_TABLE_ = 4
};

#define HROM_USER_ UINT32_C(0x08000000) /* the index of the first head */
#define HROM_NO_INDEX_ UINT32_C(0xffffffff)
#if defined(__GNUC__) && defined(__ARM_FEATURE_UNALIGNED)
#define HROM_LOAD_ __attribute__((always_inline)) static inline
#else
#define HROM_LOAD_ static inline
#endif
#define HROM_G_ UINT64_C(0x9e3779b97f4a7c15)
#define HROM_E_ UINT64_C(0xb7e151628aed2a6b)

/* A head, with a block that is known to be inside the image. */
typedef struct {
  const unsigned char *block; /* or the data words of a head that has none */
  uint32_t size, second;
  uint32_t count; /* the second word, if the block could have that many values */
} hrom_head_;

/* The parts of an array or an object. One that it lacks is empty. */
typedef struct {
  hrom_head_ slots, shape, dictionary, dense, scattered;
  uint32_t base; /* the key of the first dense element */
} hrom_parts_;

static inline uint32_t hrom_load_(const unsigned char *at, size_t size) {
  uint32_t n = 0;
  while (size--) n = n << 8 | at[size];
  return n;
}

/* Where the processor loads from any address, compilers make one instruction of this. */
HROM_LOAD_ uint32_t hrom_u32_(const unsigned char *at) {
  return at[0] | (uint32_t)at[1] << 8 | (uint32_t)at[2] << 16 | (uint32_t)at[3] << 24;
}

/* Returns the kind of a value's head, or 0 and an empty head if it has none. */
static inline unsigned hrom_find_head_(const unsigned char *image, uint32_t bits, hrom_head_ *head) {
  uint32_t position = (bits >> 4) - HROM_USER_, offset, units;
  const unsigned char *at;
  unsigned word, kind;
  head->block = image;
  head->size = head->count = 0;
  if ((bits & 15) <= HROM_NONE_ || position >= hrom_u32_(image + HROM_HEADS_)) return 0;
  word = image[HROM_WORD_];
  at = image + HROM_HEADER_ + 3 * word * position;
  kind = *at & 31u;
  head->block = at += word;
  head->second = hrom_load_(at + word, word);
  if (kind >= HROM_K_FIRST_BLOCK_) {
    /* The blocks end the image, and each begins with its length. */
    offset = hrom_load_(at, word) ^ UINT32_C(1) << (8 * word - 1);
    units = hrom_u32_(image + HROM_BLOCKS_);
    if (offset >= units) return 0;
    units -= offset + 1;
    head->block = at = image + (hrom_u32_(image + HROM_LENGTH_) - 4 * units);
    if (hrom_u32_(at - 4) > 4 * units) return 0;
    head->size = hrom_u32_(at - 4);
    if (head->second <= head->size / 4) head->count = head->second;
  }
  return kind;
}

/* All structure is read through this, so nothing need trust a count. */
static inline uint32_t hrom_slot_(const hrom_head_ *head, uint32_t n) {
  return n < head->size / 4 ? hrom_u32_(head->block + 4 * n) : (uint32_t)HROM_NONE_;
}

static inline unsigned hrom_follow_(const unsigned char *image, const hrom_head_ *from, uint32_t n, hrom_head_ *to) {
  return hrom_find_head_(image, hrom_slot_(from, n), to);
}

/* Returns the value of the entry whose key is in a slot, or none if it is hidden. */
static inline uint32_t hrom_entry_(const hrom_parts_ *p, const hrom_head_ *table, uint32_t at) {
  uint32_t meta = hrom_slot_(table, at + 1) >> 4;
  if (!(meta & HROM_ENUMERABLE_)) return HROM_NONE_;
  if (meta & HROM_SETTER_) return 0;
  return table == &p->shape && !(meta & HROM_STATIC_) ? hrom_slot_(&p->slots, meta >> 6) : hrom_slot_(table, at + 2);
}

/* Returns the type of a value, and its parts if it is a blob, an array or an object. */
static inline hrom_type hrom_find_parts_(const unsigned char *image, uint32_t bits, hrom_parts_ *p) {
  static const unsigned char types[16] = {
    HROM_OTHER, HROM_NULL, HROM_BOOL, HROM_NUMBER, HROM_TEXT, HROM_OTHER, HROM_NUMBER, HROM_OTHER,
    HROM_OTHER, HROM_OTHER, HROM_OTHER, HROM_OTHER, HROM_TEXT, HROM_BIGINT, HROM_OTHER, HROM_OTHER,
  };
  uint32_t object_class, places, scattered = 0;
  if (!image || bits == HROM_NONE_) return HROM_MISSING;
  if (hrom_find_head_(image, bits, &p->slots) != HROM_K_OBJECT_) return (hrom_type)types[bits & 15];
  bits = image[HROM_WORD_] == 2 ? (p->slots.second & 0x3fff) | HROM_USER_ : p->slots.second;
  hrom_find_head_(image, bits << 4 | HROM_T_BLOCK_, &p->shape);
  places = hrom_slot_(&p->shape, 1);
  hrom_follow_(image, &p->slots, (places >> 16) - 1, &p->dictionary);
  p->base = 0;
  if (hrom_follow_(image, &p->slots, (places & 0xffff) - 1, &p->dense) == HROM_K_SPARSE_) {
    p->base = hrom_slot_(&p->dense, 1) >> 4;
    scattered = hrom_slot_(&p->dense, 2);
    hrom_follow_(image, &p->dense, 0, &p->dense);
  }
  hrom_find_head_(image, scattered, &p->scattered);
  object_class = hrom_slot_(&p->shape, 0) & 0xffff;
  return object_class <= HROM_C_BLOB_ ? (hrom_type)(HROM_OBJECT - object_class) : HROM_OTHER;
}

static inline bool hrom_holds_(hrom_type type) { return type >= HROM_ARRAY; }

static inline hrom_type hrom_type_of(hrom_value value) {
  hrom_parts_ p;
  return hrom_find_parts_(value.image_, value.bits_, &p);
}

/* Returns the kind of a number or of a bigint of up to 64 bits, and its words; or 0.
 * An integer in the value itself counts as an int32, and a double of the large model as wide. */
static inline unsigned hrom_number_(const unsigned char *image, uint32_t bits, uint32_t words[2]) {
  hrom_head_ head;
  unsigned kind = hrom_find_head_(image, bits, &head);
  if (kind == HROM_K_DOUBLE_ || kind == HROM_K_INT32_) {
    head.size = 2u * image[HROM_WORD_];
  } else if (kind != HROM_K_WIDE_ && (kind != HROM_K_BIGINT_ || head.size > 8)) {
    words[0] = ((bits >> 4) ^ HROM_USER_) - HROM_USER_;
    return (bits & 15) == HROM_T_INT_ ? (unsigned)HROM_K_INT32_ : 0;
  }
  words[0] = head.size ? hrom_slot_(&head, 0) : 0;
  words[1] = head.size == 8 ? hrom_slot_(&head, 1) : 0;
  if (kind == HROM_K_BIGINT_) return head.second ? (unsigned)HROM_NEGATIVE_ : kind;
  return head.size == 8 ? (unsigned)HROM_K_WIDE_ : kind;
}

#if DBL_MANT_DIG == 53
static inline bool hrom_double(hrom_value value, double *out) {
  uint32_t words[2];
  union { uint64_t wide_bits; double wide; uint32_t bits; float narrow; int32_t whole; } n;
  unsigned kind = hrom_number_(value.image_, value.bits_, words);
  n.bits = words[0];
  if (kind == HROM_K_INT32_) {
    *out = n.whole;
  } else if (kind == HROM_K_DOUBLE_) {
    *out = (double)n.narrow;
  } else if (kind == HROM_K_WIDE_) {
    n.wide_bits = (uint64_t)words[1] << 32 | words[0];
    *out = n.wide;
  } else {
    return false;
  }
  return true;
}
#endif

static inline bool hrom_int(hrom_value value, int64_t *out) {
  uint32_t words[2];
  unsigned kind = hrom_number_(value.image_, value.bits_, words);
  uint64_t n;
  bool negative = kind == HROM_NEGATIVE_;
  if (!kind) return false;
  if (kind == HROM_K_INT32_) {
    *out = (int32_t)words[0];
    return true;
  }
  n = (uint64_t)words[1] << 32 | words[0];
  if (kind == HROM_K_DOUBLE_ || kind == HROM_K_WIDE_) {
    /* The fraction goes to the top, and is shifted down to its place. */
    uint32_t top = words[kind == HROM_K_WIDE_];
    int shift = kind == HROM_K_WIDE_ ? 1023 + 63 - (int)(top << 1 >> 21) : 127 + 63 - (int)(top << 1 >> 24);
    negative = top >> 31;
    if (shift < 0) return false;
    if (kind == HROM_K_WIDE_) n <<= 11; else n <<= 40;
    if (top << 1 || n) n |= UINT64_C(1) << 63;
    for (; n && shift--; n >>= 1) {
      if (n & 1) return false;
    }
  }
  if (negative) n = 0 - n;
  if (n && n >> 63 != negative) return false;
  *out = (int64_t)n;
  return true;
}

static inline bool hrom_bool(hrom_value value, bool *out) {
  if ((value.bits_ & 15) != HROM_T_BOOL_) return false;
  *out = value.bits_ >> 4 & 1;
  return true;
}

static inline bool hrom_span_(const hrom_head_ *head, hrom_span *out) {
  out->bytes = (const char *)head->block;
  out->length = (size_t)head->size;
  return true;
}

static inline bool hrom_text(hrom_value value, hrom_span *out) {
  hrom_head_ head;
  unsigned char *spare = (unsigned char *)out->spare_;
  uint32_t bits = value.bits_;
  if (hrom_find_head_(value.image_, bits, &head) < HROM_K_STRING_) {
    if ((bits & 15) != HROM_T_SHORT_) return false;
    for (head.block = spare, bits >>= 4; bits; bits >>= 8) spare[head.size++] = (unsigned char)bits;
  }
  return hrom_span_(&head, out);
}

static inline bool hrom_blob(hrom_value value, hrom_span *out) {
  hrom_parts_ p;
  return hrom_find_parts_(value.image_, value.bits_, &p) == HROM_BLOB && hrom_follow_(value.image_, &p.slots, 0, &p.dense) && hrom_span_(&p.dense, out);
}

static inline bool hrom_bigint(hrom_value value, hrom_span *magnitude, bool *negative) {
  hrom_head_ head;
  if (hrom_find_head_(value.image_, value.bits_, &head) != HROM_K_BIGINT_) return false;
  *negative = head.second != 0;
  return hrom_span_(&head, magnitude);
}

/* Returns the integer key or the length in a slot. */
static inline uint32_t hrom_index_(const unsigned char *image, const hrom_head_ *head, uint32_t at) {
  hrom_value value;
  int64_t n = HROM_NO_INDEX_;
  value.image_ = image;
  value.bits_ = hrom_slot_(head, at);
  hrom_int(value, &n);
  return (uint32_t)n;
}

static inline uint32_t hrom_element_(const unsigned char *image, const hrom_parts_ *p, uint32_t index) {
  uint32_t low = 0, high = p->scattered.count / 3;
  while (low < high) { /* The scattered keys ascend. */
    uint32_t middle = (low + high) / 2, at = HROM_TABLE_ + 3 * middle, key = hrom_index_(image, &p->scattered, at);
    if (key == index) return hrom_entry_(p, &p->scattered, at);
    if (key < index) low = middle + 1; else high = middle;
  }
  return index - p->base < p->dense.count ? hrom_slot_(&p->dense, index - p->base) : (uint32_t)HROM_NONE_;
}

/* The exclusive or of the halves of a 128-bit product. */
static inline uint64_t hrom_fold_(uint64_t a, uint64_t b) {
  uint32_t a0 = (uint32_t)a, a1 = (uint32_t)(a >> 32), b0 = (uint32_t)b, b1 = (uint32_t)(b >> 32);
  uint64_t low = (uint64_t)a0 * b0, left = (uint64_t)a1 * b0 + (low >> 32), right = (uint64_t)a0 * b1 + (uint32_t)left;
  return ((uint64_t)a1 * b1 + (left >> 32) + (right >> 32)) ^ (right << 32 | (uint32_t)low);
}

static inline uint32_t hrom_hash_(const unsigned char *key, size_t length) {
  const uint64_t seeded = UINT64_C(0x36189a5e974daa63); /* fold(E, G) */
  uint64_t state = hrom_fold_(seeded ^ length, HROM_E_);
  do {
    unsigned char b[16];
    unsigned n;
    for (n = 0; n < 16; n++) b[n] = (unsigned char)(length ? (length--, *key++) : 0);
    state = hrom_fold_(((uint64_t)hrom_u32_(b + 4) << 32 | hrom_u32_(b)) ^ seeded, ((uint64_t)hrom_u32_(b + 12) << 32 | hrom_u32_(b + 8)) ^ state);
  } while (length);
  return (uint32_t)hrom_fold_(state, HROM_G_);
}

/* Returns the value that tables have for a key that is no integer, or none. */
static inline uint32_t hrom_atom_(const unsigned char *image, const unsigned char *key, size_t length) {
  uint32_t hash, count = hrom_u32_(image + HROM_ATOMS_);
  const unsigned char *atoms = image + (hrom_u32_(image + HROM_LENGTH_) - 4 * hrom_u32_(image + HROM_BLOCKS_) - 8 * count);
  size_t n;
  for (n = 0; n <= 3; n++) {
    if (n == length) return hrom_load_(key, n) << 4 | HROM_T_SHORT_;
    if (!key[n]) break;
  }
  hash = hrom_hash_(key, length) >> (32 - 8 * image[HROM_WORD_]);
  if (!hash) hash = 1;
  while (count) {
    const unsigned char *middle = atoms + 8 * (count / 2);
    uint32_t atom = hrom_u32_(middle + 4), theirs = hrom_u32_(middle), ours = hash;
    /* Atoms ascend by hash, then type, then bytes, then length. */
    if (theirs == ours && (theirs = atom & 15) == (ours = HROM_T_STRING_)) {
      hrom_head_ head;
      hrom_find_head_(image, atom, &head);
      for (n = 0; theirs == ours; n++) {
        theirs = n < head.size ? head.block[n] + 1u : 0;
        ours = n < length ? key[n] + 1u : 0;
        if (!(theirs | ours)) return atom;
      }
    }
    if (theirs < ours) atoms = middle + 8, count--;
    count /= 2;
  }
  return HROM_NONE_;
}

/* Returns the value under a key in the shape or the dictionary. */
static inline uint32_t hrom_search_(const hrom_parts_ *p, const hrom_head_ *table, uint32_t key) {
  uint32_t end = table->count, place = 0, mask = table->size / 4 - HROM_TABLE_ - end - 1, tried;
  bool indexed = end > 3 * 8;
  if (indexed) {
    uint64_t seed = table == &p->shape ? 0 : (uint64_t)hrom_u32_(table->block + 4) << 32 | hrom_u32_(table->block);
    place = (uint32_t)hrom_fold_(hrom_fold_(key ^ seed, HROM_G_), seed ^ HROM_E_);
  }
  for (tried = 0; tried < end; tried += 3) {
    uint32_t at = indexed ? 3 * ((hrom_slot_(table, HROM_TABLE_ + end + (place++ & mask)) & mask) - 1) : tried;
    if (at >= end) break;
    if (hrom_slot_(table, HROM_TABLE_ + at) == key) return hrom_entry_(p, table, HROM_TABLE_ + at);
  }
  return HROM_NONE_;
}

static inline hrom_value hrom_at(hrom_value holder, uint32_t index) {
  hrom_parts_ p;
  holder.bits_ = hrom_holds_(hrom_find_parts_(holder.image_, holder.bits_, &p)) ? hrom_element_(holder.image_, &p, index) : (uint32_t)HROM_NONE_;
  return holder;
}

static inline hrom_value hrom_getn(hrom_value holder, const char *key, size_t length) {
  const unsigned char *text = (const unsigned char *)key;
  hrom_parts_ p;
  uint32_t bits = HROM_NONE_, index = 0, digit;
  size_t n;
  if (hrom_holds_(hrom_find_parts_(holder.image_, holder.bits_, &p))) {
    /* An integer key is below 2^32 - 1, and has no leading zero. */
    for (n = 0; n < length && (digit = text[n] - (uint32_t)'0') <= 9 && (index || !n) && index + (digit > 4) <= UINT32_C(429496729); n++) {
      index = 10 * index + digit;
    }
    if (n == length && n) {
      bits = hrom_element_(holder.image_, &p, index);
    } else {
      uint32_t atom = hrom_atom_(holder.image_, text, length);
      if ((bits = hrom_search_(&p, &p.shape, atom)) == HROM_NONE_) bits = hrom_search_(&p, &p.dictionary, atom);
    }
  }
  holder.bits_ = bits;
  return holder;
}

static inline hrom_value hrom_get(hrom_value holder, const char *key) {
  size_t length = 0;
  while (key[length]) length++;
  return hrom_getn(holder, key, length);
}

static inline void hrom_begin(hrom_cursor *cursor, hrom_value holder) {
  cursor->value.image_ = holder.image_;
  cursor->holder_ = holder.bits_;
  cursor->value.bits_ = cursor->dense_ = cursor->scattered_ = cursor->named_ = 0;
}

static inline bool hrom_next(hrom_cursor *cursor) {
  hrom_parts_ p;
  const unsigned char *image = cursor->value.image_;
  uint32_t bits, index;
  char *end = cursor->key.spare_ + sizeof cursor->key.spare_, *digits = end;
  if (!hrom_holds_(hrom_find_parts_(image, cursor->holder_, &p))) return false;
  do {
    uint32_t at = cursor->scattered_;
    index = at < p.scattered.count ? hrom_index_(image, &p.scattered, HROM_TABLE_ + at) : HROM_NO_INDEX_;
    if (cursor->dense_ < p.dense.count && p.base + cursor->dense_ < index) {
      index = p.base + cursor->dense_;
      bits = hrom_slot_(&p.dense, cursor->dense_++);
    } else if (index != HROM_NO_INDEX_) {
      cursor->scattered_ += 3;
      bits = hrom_entry_(&p, &p.scattered, HROM_TABLE_ + at);
    } else {
      const hrom_head_ *table = &p.shape;
      at = cursor->named_;
      if (at >= table->count) {
        at -= table->count;
        table = &p.dictionary;
        if (at >= table->count) return false;
      }
      cursor->named_ += 3;
      cursor->value.bits_ = hrom_slot_(table, HROM_TABLE_ + at);
      bits = hrom_text(cursor->value, &cursor->key) ? hrom_entry_(&p, table, HROM_TABLE_ + at) : (uint32_t)HROM_NONE_;
    }
  } while (bits == HROM_NONE_);
  cursor->value.bits_ = bits;
  if (index != HROM_NO_INDEX_) {
    do *--digits = (char)('0' + index % 10); while (index /= 10);
    cursor->key.bytes = digits;
    cursor->key.length = (size_t)(end - digits);
  }
  return true;
}

static inline uint32_t hrom_len(hrom_value holder) {
  hrom_parts_ p;
  hrom_cursor cursor;
  uint32_t keys = 0;
  if (hrom_find_parts_(holder.image_, holder.bits_, &p) == HROM_ARRAY) return hrom_index_(holder.image_, &p.slots, 0);
  for (hrom_begin(&cursor, holder); hrom_next(&cursor);) keys++;
  return keys;
}

/* CRC-32C of all but the checksum itself. */
static inline uint32_t hrom_checksum_(const unsigned char *image, uint32_t length) {
  uint32_t crc = UINT32_C(0xffffffff), at;
  unsigned bit;
  for (at = 0; at < length; at++) {
    if (at == HROM_CHECKSUM_) at += 4;
    crc ^= image[at];
    for (bit = 0; bit < 8; bit++) crc = crc >> 1 ^ (UINT32_C(0x82f63b78) & (0 - (crc & 1)));
  }
  return ~crc;
}

static inline hrom_status hrom_open(hrom_value *root, const void *data, size_t size) {
  const unsigned char *image = (const unsigned char *)data;
  uint32_t length, heads, n;
  unsigned word;
  root->image_ = NULL;
  root->bits_ = 0;
  if (size < HROM_HEADER_ || hrom_u32_(image) != UINT32_C(0x4f524889) || hrom_u32_(image + 4) != UINT32_C(0x1a0a0d4d)) return HROM_NOT_IMAGE;
  if ((hrom_u32_(image + HROM_VERSION_) & 0xffff) > 2) return HROM_NEWER;
  length = hrom_u32_(image + HROM_LENGTH_);
  heads = hrom_u32_(image + HROM_HEADS_);
  word = image[HROM_WORD_];
  if ((word != 2 && word != 4) || length > size || heads > HROM_USER_ / 2 ||
      (HROM_HEADER_ + 3 * word * heads + 3) / 4 * 4 + 8 * (uint64_t)hrom_u32_(image + HROM_ATOMS_) + 4 * (uint64_t)hrom_u32_(image + HROM_BLOCKS_) != length ||
      hrom_checksum_(image, length) != hrom_u32_(image + HROM_CHECKSUM_)) {
    return HROM_DAMAGED;
  }
  for (n = HROM_ENGINE_; n < HROM_ROOT_; n++) {
    if (image[n] || image[HROM_SPACE_] != 1) return HROM_NOT_DATA;
  }
  root->image_ = image;
  root->bits_ = hrom_u32_(image + HROM_ROOT_);
  return HROM_OK;
}

#endif
