SUMMARY = "A library that greets"
SRC_URI = "file://greet.c file://greet.h"

do_compile() {
	${CC} ${CFLAGS} -DGREETING='"${GREETING}"' -shared -fPIC greet.c -o libgreet.so
}

do_install() {
	install -D -m 644 greet.h "${D}/usr/include/greet.h"
	install -D libgreet.so "${D}/usr/lib/libgreet.so"
}
