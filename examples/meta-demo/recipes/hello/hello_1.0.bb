SUMMARY = "A program that uses libgreet"
SRC_URI = "file://hello.c"
DEPENDS = "libgreet"

GREET = "${INSTALLED}/libgreet/usr"

do_compile() {
	${CC} ${CFLAGS} -I"${GREET}/include" hello.c -L"${GREET}/lib" -lgreet -Wl,-rpath,'$ORIGIN/../lib' -o hello
}

do_install() {
	install -D hello "${D}/usr/bin/hello"
}
