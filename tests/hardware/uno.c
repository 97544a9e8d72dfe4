// An Arduino Uno in simavr. Usage: uno FIRMWARE.hex DESCRIPTOR MEGAHERTZ SECONDS
// Its serial line is that open descriptor. It prints "SECONDS PIN WIDTH LATE" for each pulse on a pin,
// and "SECONDS" alone every 20 ms, all by the board's own clock. It ends when its standard input does.
// LATE is how long the interrupt that ends the pulse had to wait for another. It and WIDTH are in µs.
// Unless MEGAHERTZ is 0, a PCA9685 with that oscillator is on its I2C bus, and channel n is PIN 100 + n.
// Unless SECONDS is 0, it runs for that long, as fast as it can, and prints a channel as it is written.
#include <fcntl.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>
#include <unistd.h>

#include <simavr/avr_extint.h>
#include <simavr/avr_ioport.h>
#include <simavr/avr_twi.h>
#include <simavr/avr_uart.h>
#include <simavr/sim_avr.h>
#include <simavr/sim_hex.h>

#define HERTZ 16000000
#define SERVO_VECTOR 11  // TIMER1_COMPA
static avr_t *avr;
static int line, full;
static avr_cycle_count_t rose[20], raised, late;

static double board_time(void) { return (double)avr->cycle / HERTZ; }

static double wall_time(void) {
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return now.tv_sec + now.tv_nsec * 1e-9;
}

static void on_pin(avr_irq_t *irq, uint32_t level, void *number) {
    intptr_t pin = (intptr_t)number;
    if (level && !rose[pin]) rose[pin] = avr->cycle;
    if (!level && rose[pin]) {
        double width = (avr->cycle - rose[pin]) * 1e6 / HERTZ;
        printf("%.6f %d %.2f %.2f\n", board_time(), (int)pin, width, late * 1e6 / HERTZ);
        rose[pin] = 0;
    }
}

static void on_raised(avr_irq_t *irq, uint32_t level, void *unused) {
    if (level) raised = avr->cycle;
}

static void on_served(avr_irq_t *irq, uint32_t level, void *unused) {
    if (level) late = avr->cycle - raised;
}

static void on_byte(avr_irq_t *irq, uint32_t value, void *unused) {
    uint8_t byte = value;
    if (write(line, &byte, 1) < 0) return;  // nobody is listening
}

static void skip_sleep(avr_t *board, avr_cycle_count_t cycles) {}

static void on_flow(avr_irq_t *irq, uint32_t value, void *is_full) { full = is_full != NULL; }

// The PCA9685, by its data sheet: it starts asleep, and takes a prescaler only then.
enum { MODE1, LED0 = 6, PRESCALE = 0xFE, SLEEP = 0x10, AUTO_INCREMENT = 0x20, FULL_OFF = 0x10 };
static uint8_t registers[256] = {[MODE1] = 0x11, [PRESCALE] = 0x1E}, latched[256];
static double megahertz, seconds;

static void print_channel(int channel) {
    uint8_t *led = latched + LED0 + 4 * channel;
    int counts = (led[2] + 256 * led[3] - led[0] - 256 * led[1]) & 4095;
    if (counts && !(led[3] & FULL_OFF) && !(latched[MODE1] & SLEEP))
        printf("%.6f %d %.2f 0\n", board_time(), 100 + channel, counts * (latched[PRESCALE] + 1) / megahertz);
}

static avr_irq_t *twi(int which) { return avr_io_getirq(avr, AVR_IOCTL_TWI_GETIRQ(0), which); }

static void on_twi(avr_irq_t *irq, uint32_t value, void *unused) {
    static uint8_t selected, pointer, pointed;
    avr_twi_msg_t message = ((avr_twi_msg_irq_t){.u.v = value}).u.twi;
    if (message.msg & TWI_COND_STOP) {
        memcpy(latched, registers, sizeof latched);
        if (seconds && selected && pointed > 4) print_channel((pointer - 1 - LED0) / 4);
        selected = 0;
    }
    if (message.msg & TWI_COND_START) selected = message.addr >> 1 == 0x40 ? message.addr : 0, pointed = 0;
    if (!selected) return;
    if (message.msg & (TWI_COND_START | TWI_COND_WRITE))
        avr_raise_irq(twi(TWI_IRQ_INPUT), avr_twi_irq_msg(TWI_COND_ACK, selected, 1));
    if (message.msg & TWI_COND_WRITE && !pointed++) pointer = message.data;
    else if (message.msg & (TWI_COND_WRITE | TWI_COND_READ)) {
        if (message.msg & TWI_COND_READ)
            avr_raise_irq(twi(TWI_IRQ_INPUT), avr_twi_irq_msg(TWI_COND_READ, selected, registers[pointer]));
        else if (pointer != PRESCALE || registers[MODE1] & SLEEP) registers[pointer] = message.data;
        if (registers[MODE1] & AUTO_INCREMENT) pointer++;
    }
}

static avr_irq_t *uart(int which) { return avr_io_getirq(avr, AVR_IOCTL_UART_GETIRQ('0'), which); }

int main(int count, char **arguments) {
    uint32_t size, start, flags = 0;
    uint8_t byte, *firmware = count == 5 ? read_ihex_file(arguments[1], &size, &start) : NULL;
    if (!firmware) return 2;
    line = atoi(arguments[2]);
    megahertz = atof(arguments[3]);
    seconds = atof(arguments[4]);
    fcntl(line, F_SETFL, O_NONBLOCK);
    fcntl(STDIN_FILENO, F_SETFL, O_NONBLOCK);

    avr = avr_make_mcu_by_name("atmega328p");
    avr_init(avr);
    avr->frequency = HERTZ;
    avr->sleep = skip_sleep;
    for (int n = 0; n < 2; n++) avr_extint_set_strict_lvl_trig(avr, n, 0);  // or a low pin 2 or 3 is polled without end
    avr_loadcode(avr, firmware, size, start);
    avr_ioctl(avr, AVR_IOCTL_UART_SET_FLAGS('0'), &flags);  // no echo to the console, and no sleeping
    avr_irq_register_notify(uart(UART_IRQ_OUTPUT), on_byte, NULL);
    avr_irq_register_notify(uart(UART_IRQ_OUT_XON), on_flow, NULL);
    avr_irq_register_notify(uart(UART_IRQ_OUT_XOFF), on_flow, &full);
    if (megahertz) avr_irq_register_notify(twi(TWI_IRQ_OUTPUT), on_twi, NULL);
    avr_irq_t *servo_interrupt = avr_get_interrupt_irq(avr, SERVO_VECTOR);
    avr_irq_register_notify(servo_interrupt + AVR_INT_IRQ_PENDING, on_raised, NULL);
    avr_irq_register_notify(servo_interrupt + AVR_INT_IRQ_RUNNING, on_served, NULL);
    for (intptr_t pin = 2; pin < 20; pin++) {
        char port = pin < 8 ? 'D' : pin < 14 ? 'B' : 'C';
        int bit = pin < 8 ? pin : pin < 14 ? pin - 8 : pin - 14;
        avr_irq_register_notify(avr_io_getirq(avr, AVR_IOCTL_IOPORT_GETIRQ(port), bit), on_pin, (void *)pin);
    }

    double due = wall_time();
    for (long millisecond = 1; seconds ? board_time() < seconds : read(STDIN_FILENO, &byte, 1) != 0; millisecond++) {
        while (avr->cycle < (avr_cycle_count_t)millisecond * (HERTZ / 1000))
            if (avr_run(avr) >= cpu_Done) return 1;
        while (!seconds && !full && read(line, &byte, 1) == 1) avr_raise_irq(uart(UART_IRQ_INPUT), byte);
        if (millisecond % 20 == 0) {
            for (int channel = 0; channel < 16 && !seconds; channel++) print_channel(channel);
            printf("%.6f\n", board_time());
            fflush(stdout);
        }
        if (seconds) continue;
        // It may fall behind the wall clock, but never runs ahead, or races to catch up.
        double spare = (due += 1e-3) - wall_time();
        if (spare > 0) usleep(spare * 1e6);
        if (spare < -5e-3) due = wall_time();
    }
    return 0;
}
