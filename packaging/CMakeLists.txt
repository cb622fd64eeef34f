# What `cmake --install` and CPack deliver. driver/installation.h says how the command finds its files there.
set(support lib/pada)
install(TARGETS pada RUNTIME DESTINATION bin)
install(TARGETS pada_runtime ARCHIVE DESTINATION ${support})
file(REAL_PATH ${BOOST_CONTEXT_ARCHIVE} boost_context_archive)
install(FILES ${boost_context_archive} DESTINATION ${support} RENAME libboost_context.a)
# An older release kept the units at the top of the folder, where they would hide these.
install(CODE "file(GLOB older_units \"\$ENV{DESTDIR}\${CMAKE_INSTALL_PREFIX}/${support}/stdlib/*.pada\")
  if(older_units)
    file(REMOVE \${older_units})
  endif()")
install(DIRECTORY ${PROJECT_SOURCE_DIR}/stdlib DESTINATION ${support})
install(DIRECTORY ${PROJECT_SOURCE_DIR}/examples ${PROJECT_SOURCE_DIR}/docs DESTINATION share/pada)
install(FILES ${PROJECT_SOURCE_DIR}/README.md DESTINATION share/pada)

add_custom_command(OUTPUT pada.1 COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/write_manual $<TARGET_FILE:pada> pada.1
  DEPENDS pada write_manual VERBATIM)
add_custom_target(installable ALL DEPENDS pada.1)
install(FILES ${CMAKE_CURRENT_BINARY_DIR}/pada.1 DESTINATION share/man/man1)
install(FILES completion.bash DESTINATION share/bash-completion/completions RENAME pada)
install(FILES completion.zsh DESTINATION share/zsh/vendor-completions RENAME _pada)
install(FILES file_type.vim DESTINATION share/vim/vimfiles/ftdetect RENAME pada.vim)
install(FILES file_type.xml DESTINATION share/mime/packages RENAME pada.xml)

set(CPACK_GENERATOR DEB)
set(CPACK_PACKAGE_NAME pada)
set(CPACK_PACKAGE_CONTACT "The Pada project")
set(CPACK_PACKAGE_DESCRIPTION_SUMMARY "compiler, runtime and checker for Ada's tasks and protected objects")
set(CPACK_PACKAGE_DESCRIPTION "Pada runs concurrent Ada 2012 programs on all cores, times one design against\n"
  "another, and explores every schedule for deadlock and starvation.")
string(JOIN "" CPACK_PACKAGE_DESCRIPTION ${CPACK_PACKAGE_DESCRIPTION})
set(CPACK_STRIP_FILES ON)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION devel)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PACKAGE_DEPENDS g++)  # `pada build` links with it.
set(CPACK_DEBIAN_PACKAGE_RECOMMENDS lld)
include(CPack)
