/* A luminaire's twin: junction temperature, life spent and a distance alarm.
 * C99, integers only, no heap and no global state. */
#ifndef LEDTWIN_H
#define LEDTWIN_H

#include <stdbool.h>
#include <stdint.h>

#include "ledtwin_config.h"

#define LEDTWIN_RECORD_BYTES 18

/* Flags. Each stays set until ledtwin_clear_flags. */
#define LEDTWIN_ALARM 1u        /* far from health for LEDTWIN_ALARM_HOLD_S of lit time */
#define LEDTWIN_OUT_OF_RANGE 2u /* a reading lay beyond the tables, and was taken at their end */

/* Read it freely; change it only through the functions below. */
typedef struct {
    /* The life spent: 1,000,000 when the hottest LED is down to LEDTWIN_END_FLUX_PCT of its
     * flux. It counts on past that, and stops at UINT32_MAX. */
    uint32_t life_ppm;
    uint32_t life_fraction; /* of one more millionth, times 2^32 */
    uint32_t lit_s;         /* operating seconds */
    uint16_t beyond_s;      /* lit seconds running past the alarm's limit */
    uint8_t flags;
    /* From the last update; these two are not saved. */
    int16_t junction_centi_C; /* the hottest LED's, in hundredths of a degree Celsius */
    uint16_t alarm_pct;       /* the squared distance from health; 100 is the limit */
} ledtwin_state;

/* A new luminaire. */
void ledtwin_init(ledtwin_state *state);

/* Age the twin by the `seconds` that end now. `centi_C` holds the temperatures in the order of
 * ledtwin_config.h, and `current_uA` is the driver's output. Call it every minute or so. */
void ledtwin_update(ledtwin_state *state, const int16_t centi_C[LEDTWIN_TEMPERATURES],
                    uint32_t current_uA, uint16_t seconds);

void ledtwin_clear_flags(ledtwin_state *state);

/* The state as a record for EEPROM, the same on every processor. */
void ledtwin_save(const ledtwin_state *state, uint8_t record[LEDTWIN_RECORD_BYTES]);

/* False, with the state untouched, for an erased, damaged or half-written record. */
bool ledtwin_load(ledtwin_state *state, const uint8_t record[LEDTWIN_RECORD_BYTES]);

#endif
