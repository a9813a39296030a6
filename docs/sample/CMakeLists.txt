cmake_minimum_required(VERSION 3.20)
project(digits C)

find_program(LANEWISE lanewise REQUIRED)

# lanewise_sources(TARGET SOURCES file... [OPTIONS flag...])
# Compiles the files with Lanewise, under the target's include folders and macros, and links them into it.
function(lanewise_sources target)
  cmake_parse_arguments(PARSE_ARGV 1 arg "" "" "SOURCES;OPTIONS")
  set(folders "$<TARGET_PROPERTY:${target},INCLUDE_DIRECTORIES>")
  set(macros "$<TARGET_PROPERTY:${target},COMPILE_DEFINITIONS>")
  foreach(source IN LISTS arg_SOURCES)
    cmake_path(ABSOLUTE_PATH source OUTPUT_VARIABLE path)
    string(MAKE_C_IDENTIFIER "${target}_${source}" name)
    set(object "${CMAKE_CURRENT_BINARY_DIR}/${name}.o")
    add_custom_command(
      OUTPUT "${object}"
      COMMAND "${LANEWISE}" compile "${path}" -o "${object}" --depfile "${object}.d" ${arg_OPTIONS}
              "$<$<BOOL:${folders}>:-I$<JOIN:${folders},;-I>>" "$<$<BOOL:${macros}>:-D$<JOIN:${macros},;-D>>"
      DEPENDS "${path}"
      DEPFILE "${object}.d"
      COMMENT "Vectorizing ${source}"
      COMMAND_EXPAND_LISTS VERBATIM)
    target_sources(${target} PRIVATE "${object}")
  endforeach()
  target_link_libraries(${target} PRIVATE m)
endfunction()

add_executable(digits main.c)
lanewise_sources(digits SOURCES kernel.c OPTIONS --diagnostics short)
