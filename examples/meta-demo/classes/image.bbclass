deltask unpack
deltask compile
deltask install

RDEPENDS:${PN} = "${IMAGE_INSTALL}"
ROOTFS = "${WORKDIR}/rootfs"

do_image() {
	for recipe in ${IMAGE_INSTALL}; do
		cp -a "${INSTALLED}/$recipe/." "${ROOTFS}"
	done
	rm -rf "${ROOTFS}/usr/include"
	tar -C "${ROOTFS}" -cf "${DEPLOY_DIR}/${PN}.tar" .
}
do_image[rdeptask] = "do_install"
do_image[cleandirs] = "${ROOTFS}"
do_image[dirs] = "${DEPLOY_DIR}"
addtask image before do_build
