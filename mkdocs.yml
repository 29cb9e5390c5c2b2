# `make manual` builds the manual strictly. tools/manual/__init__.py says how it reaches the reader.
site_name: kszp
site_dir: src/kszp/terminal/built_manual

theme:
  name: null
  custom_dir: tools/manual/theme
  search_index_only: true

plugins: [search]
hooks: [tools/manual/mkdocs_hooks.py]

markdown_extensions:
  - tables:
      use_align_attribute: true # the terminal's Content-Security-Policy forbids inline styles
  - toc:
      slugify: !!python/name:markdown.extensions.toc.slugify_unicode # keeps Russian anchors
  - sane_lists
  - pymdownx.superfences # code inside a list
  - pymdownx.highlight:
      use_pygments: false

validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn

# The two top sections are the two languages. A page shows the menu of its own language.
nav:
  - en:
      - Contents: index.md
      - Walk-through: walk-through.md
      - How to:
          - Choose sensors: how-to/choose-sensors.md
          - Design a layout: how-to/design.md
          - Install: how-to/install.md
          - Commission: how-to/commission.md
          - Maintain: how-to/maintain.md
          - Find a fault: how-to/find-a-fault.md
          - Investigate an alarm: how-to/investigate-an-alarm.md
      - Reference:
          - Glossary: reference/glossary.md
          - Rules: reference/rules.md
          - Site file: reference/site-file.md
          - Fault codes: reference/fault-codes.md
          - Commands: reference/commands.md
          - Terminal: reference/terminal.md
          - Archive: reference/archive.md
          - Traces: reference/traces.md
          - Layouts and scanner models: reference/layout.md
          - Wiring: reference/wiring.md
          - Serial lines: reference/lines.md
          - Scanner protocols: reference/scanner-protocols.md
          - APPS link: reference/apps.md
          - Simulator: reference/simulator.md
          - Recorded traffic: reference/traffic.md
          - Simulated railway: reference/railway.md
          - Python API: reference/python-api.md
      - Explanation:
          - How it works: explanation/how-it-works.md
          - Limits: explanation/limits.md
          - How layouts are found: explanation/layouts.md
          - The checker: explanation/checker.md
          - Misses and false alarms: explanation/rates.md
          - Performance: explanation/performance.md
          - Hazard log: explanation/hazards.md
          - Mutation testing: explanation/mutants.md
          - Architecture: explanation/architecture.md
  - ru:
      - Содержание: ru/index.md
      - Первое знакомство: ru/walk-through.md
      - Инструкции:
          - Выбор датчиков: ru/how-to/choose-sensors.md
          - Расстановка датчиков: ru/how-to/design.md
          - Установка: ru/how-to/install.md
          - Ввод в работу: ru/how-to/commission.md
          - Обслуживание: ru/how-to/maintain.md
          - Поиск неисправности: ru/how-to/find-a-fault.md
          - Разбор тревоги: ru/how-to/investigate-an-alarm.md
      - Справочник:
          - Термины: ru/reference/glossary.md
          - Правила: ru/reference/rules.md
          - Файл переезда: ru/reference/site-file.md
          - Коды неисправностей: ru/reference/fault-codes.md
      - Пояснения:
          - Ограничения: ru/explanation/limits.md

# The words around each page.
extra:
  words:
    en:
      manual: Manual
      menu: Menu
      on_this_page: On this page
      other_language: По-русски
      terminal: Terminal
      search: Search
      found: "Sections found:"
      nothing_found: Nothing was found. Try fewer words, or the beginning of a word.
      search_failed: The search could not be loaded. Check the connection, and type again.
      notice: kszp is not certified for safety use.
    ru:
      manual: Руководство
      menu: Меню
      on_this_page: На этой странице
      other_language: In English
      in_english_only: Только на английском
      terminal: Терминал
      search: Поиск
      found: "Найдено разделов:"
      nothing_found: Ничего не найдено. Оставьте меньше слов или введите начало слова.
      search_failed: Не удалось загрузить поиск. Проверьте связь и повторите ввод.
      notice: kszp не сертифицирована для применения в системах безопасности.
