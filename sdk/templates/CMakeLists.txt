cmake_minimum_required(VERSION 3.22)
project(template_name LANGUAGES CXX)

find_package(gmfg 1 REQUIRED)
gmfg_add_plugin(template_name template_name.cpp)
