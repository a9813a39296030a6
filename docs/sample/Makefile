LANEWISE ?= lanewise
CFLAGS = -O2 -std=c17 -Wall -MD -MP
KERNELS = kernel.o

digits: main.o $(KERNELS)
	$(CC) $^ -lm -o $@

$(KERNELS): %.o: %.c
	$(LANEWISE) compile $(CFLAGS) -c $< -o $@

.PHONY: check
check: $(KERNELS:.o=.c)
	for file in $^; do $(LANEWISE) explain $(CFLAGS) --require-vectorized $$file || exit; done

-include $(wildcard *.d)
