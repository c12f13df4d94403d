/* The stored index: a manifest, and the segments it lists, in the `_data` shadow table.
 * docs/format.md describes the bytes. Everything read is checked, and fails with SAM_CORRUPT.
 *
 * Objects never change once written. A change writes new ones, then the manifest in one statement,
 * then deletes the old, so the index is whole wherever it stops. */
#ifndef SAM_EXT_INDEX_STORAGE_H
#define SAM_EXT_INDEX_STORAGE_H

#include "packed/image.h"
#include "table/table.h"

/* The newest format. Every older one is read too. */
enum { SAM_FORMAT_VERSION = 2 };

/* One segment in the manifest. It is stored as these words, in this order. */
typedef struct {
    uint64_t number; /* of the object that holds its pages */
    uint64_t pages;
    uint64_t fingerprint; /* of all its pages; each page's checksum depends on it */
    uint64_t digest;      /* sam_texts_digest of its values */
    uint64_t spelling;    /* a hash of them before folding, so that any change moves the stamp */
    int64_t first_id, last_id;
    uint64_t value_count, states, transitions;
    sam_totals totals;
    uint64_t dead_number; /* of the object that holds its bitmap of dead values, or 0 */
    uint64_t dead_hash;
    sam_totals dead_totals;
    uint32_t filter_pages; /* the last of its pages; stored as the upper half of `pages` */
} sam_record;

typedef struct {
    uint64_t stamp; /* a hash of the rest: equal stamps mean equal indexes */
    uint64_t next_number;
    /* Not stored, but how new segments are to be written: */
    uint32_t format;
    bool few_segments; /* each as large as build memory allows, if the table leaves that open */
    SAM_VECTOR(sam_record) records;
} sam_manifest;

/* Replaces the contents of `manifest`, whose records the caller releases. */
sam_status sam_manifest_read(sam_table *table, sam_manifest *manifest);
sam_status sam_manifest_write(sam_table *table, const sam_manifest *manifest);

/* Deletes every object from this number on; and every one that the manifest does not list. */
sam_status sam_storage_clear_from(sam_table *table, uint64_t number);
sam_status sam_storage_sweep(sam_table *table, const sam_manifest *manifest);

/* Sets the record's pages and fingerprint, and turns the image to the stored byte order. `hashes`
 * gets one for each page. Touches no connection. */
sam_status sam_image_seal(sam_env *env, sam_words *image, sam_record *record, sam_words *hashes);
sam_status sam_image_write(sam_table *table, const sam_record *record, const sam_words *image,
                           const sam_words *hashes);

/* `words` has room for SAM_PAGE_WORDS. */
sam_status sam_page_read(sam_table *table, const sam_record *record, uint32_t page,
                         uint64_t *words);

/* The bitmap has sam_bitmap_words(record->value_count). Writing uses the record's dead number and
 * sets its hash. */
sam_status sam_dead_read(sam_table *table, const sam_record *record, uint64_t *bitmap);
sam_status sam_dead_write(sam_table *table, sam_record *record, const uint64_t *bitmap);

#endif
