/* An example. On an ATmega328P it reads the ADC each minute and keeps its state in EEPROM.
 * Elsewhere it replays a table of readings: ./twin < test_vectors.csv */
#include "ledtwin.h"

#ifdef __AVR__
#include <avr/eeprom.h>
#include <avr/io.h>

#ifndef F_CPU
#define F_CPU 16000000UL
#endif
#define STEP_S 60u
/* The state is saved each 256 lit seconds, in a ring of slots that spreads the EEPROM's wear. */
#define SLOTS 32u

static uint16_t adc_mV(uint8_t channel)
{
    ADMUX = (uint8_t)(_BV(REFS0) | channel);
    ADCSRA = _BV(ADEN) | _BV(ADSC) | _BV(ADPS2) | _BV(ADPS1) | _BV(ADPS0);
    loop_until_bit_is_clear(ADCSRA, ADSC);
    return (uint16_t)(ADC * 5000UL / 1024);
}

/* Adapt these two to your board. Here ADC0 gives 2,048 mV at full current, and the temperature
 * sensors from ADC1 on give 500 mV plus 10 mV a degree. */
static uint32_t read_current_uA(void)
{
    return adc_mV(0) * (LEDTWIN_FULL_UA / 128) / 16;
}

static int16_t read_centi_C(uint8_t sensor)
{
    uint16_t mV = adc_mV((uint8_t)(sensor + 1));
    return (int16_t)(mV < 3500 ? ((int16_t)mV - 500) * 10 : INT16_MAX);
}

static void wait_s(uint16_t seconds)
{
    while (seconds--) {
        loop_until_bit_is_set(TIFR1, OCF1A);
        TIFR1 = _BV(OCF1A);
    }
}

static uint8_t slot_in_use(const ledtwin_state *state)
{
    return (uint8_t)(state->lit_s / 256 % SLOTS);
}

static uint8_t *slot(uint8_t number)
{
    return (uint8_t *)((uint16_t)number * LEDTWIN_RECORD_BYTES);
}

/* Not inlined, so that a record takes up the stack only while it is needed. */
__attribute__((noinline)) static void restore_newest(ledtwin_state *state)
{
    uint8_t record[LEDTWIN_RECORD_BYTES], newest = 0;
    uint32_t newest_s = 0;
    for (uint8_t number = 0; number < SLOTS; number++) {
        eeprom_read_block(record, slot(number), sizeof record);
        if (ledtwin_load(state, record) && state->lit_s > newest_s) {
            newest = number;
            newest_s = state->lit_s;
        }
    }
    eeprom_read_block(record, slot(newest), sizeof record);
    if (!ledtwin_load(state, record)) ledtwin_init(state);
}

__attribute__((noinline)) static void save(const ledtwin_state *state, uint8_t number)
{
    uint8_t record[LEDTWIN_RECORD_BYTES];
    ledtwin_save(state, record);
    eeprom_update_block(record, slot(number), sizeof record);
}

int main(void)
{
    static ledtwin_state state;
    static int16_t centi_C[LEDTWIN_TEMPERATURES];

    restore_newest(&state);
    DDRB = _BV(DDB5);
    OCR1A = F_CPU / 1024 - 1;
    TCCR1B = _BV(WGM12) | _BV(CS12) | _BV(CS10);
    for (;;) {
        uint8_t before = slot_in_use(&state);
        wait_s(STEP_S);
        for (uint8_t at = 0; at < LEDTWIN_TEMPERATURES; at++) centi_C[at] = read_centi_C(at);
        ledtwin_update(&state, centi_C, read_current_uA(), STEP_S);
        if (state.flags) PORTB = _BV(PORTB5);
        if (slot_in_use(&state) != before) save(&state, before);
    }
}

#else
#include <stdio.h>
#include <stdlib.h>

/* A row holds seconds, current_uA and the temperatures. It may go on with the expected
 * junction_centi_C, life_ppm and flags. */
#define INPUTS (2 + LEDTWIN_TEMPERATURES)
#define CELLS (INPUTS + 3)

static int parse(char *text, long long *cells)
{
    int count = 0;
    for (char *end; count < CELLS; text = end + (*end == ','), count++) {
        cells[count] = strtoll(text, &end, 10);
        if (end == text) break;
    }
    return count;
}

static bool fits(const long long *cells)
{
    for (int at = 2; at < INPUTS; at++) {
        if (cells[at] < INT16_MIN || cells[at] > INT16_MAX) return false;
    }
    return cells[0] >= 0 && cells[0] <= UINT16_MAX && cells[1] >= 0 && cells[1] <= UINT32_MAX;
}

/* Within half a degree, and 2 % of the life spent. */
static bool agrees(const long long *expected, const ledtwin_state *state)
{
    return llabs(expected[0] - state->junction_centi_C) <= 50 &&
           llabs(expected[1] - state->life_ppm) <= 1 + expected[1] / 50 &&
           expected[2] == state->flags;
}

int main(void)
{
    char text[256];
    long checked = 0, wrong = 0;
    ledtwin_state state;
    uint8_t record[LEDTWIN_RECORD_BYTES];

    ledtwin_init(&state);
    puts("junction_centi_C,life_ppm,flags,alarm_pct");
    for (long line = 1; fgets(text, sizeof text, stdin); line++) {
        long long cells[CELLS];
        int16_t centi_C[LEDTWIN_TEMPERATURES];
        int count = parse(text, cells);
        if (count == 0) continue; /* a header or an empty line */
        if ((count != INPUTS && count != CELLS) || !fits(cells)) {
            fprintf(stderr, "line %ld: give %d whole numbers that fit ledtwin.h\n", line, INPUTS);
            return 2;
        }
        for (int at = 0; at < LEDTWIN_TEMPERATURES; at++) centi_C[at] = (int16_t)cells[2 + at];
        ledtwin_update(&state, centi_C, (uint32_t)cells[1], (uint16_t)cells[0]);
        printf("%d,%lu,%u,%u\n", state.junction_centi_C, (unsigned long)state.life_ppm,
               (unsigned)state.flags, (unsigned)state.alarm_pct);
        if (count == CELLS) {
            checked++;
            wrong += !agrees(cells + INPUTS, &state);
        }
        /* A power cut after every reading. */
        ledtwin_save(&state, record);
        ledtwin_init(&state);
        if (!ledtwin_load(&state, record)) return 3;
    }
    if (checked) fprintf(stderr, "%ld of %ld test vectors agree\n", checked - wrong, checked);
    return wrong > 0;
}
#endif
