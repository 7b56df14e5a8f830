{# A printed value is Typst content; where code needs a string, use the filter `literal`. #}
{% macro content(cell, aside=true) -%}
[{% if cell.style == "status" %}#status({{ cell.tone | literal }})[{{ cell.text }}]
{%- elif cell.style == "bar" %}#bar({{ cell.tone | literal }}, float({{ cell.number | literal }}))[{{ cell.text }}]
{%- elif cell.style == "box" %}#tick-box;
{%- elif cell.style == "code" %}#mono[{{ cell.text }}]
{%- elif cell.style == "strong" and cell.tone in ("fail", "unknown") %}#strong(text(fill: tones.at({{ cell.tone | literal }}))[{{ cell.text }}])
{%- elif cell.style == "strong" %}#strong[{{ cell.text }}]
{%- elif cell.link.startswith("#") %}#link(label({{ cell.link[1:] | literal }}), text(fill: accent)[{{ cell.text }}])
{%- elif cell.link %}#link({{ cell.link | literal }}, text(fill: accent)[{{ cell.text }}])
{%- else %}{{ cell.text }}
{%- endif %}
{% if cell.note and aside %} \ #small[{{ cell.note }}]{% elif cell.note %} #small[({{ cell.note }})]{% endif %}]
{%- endmacro %}
{% macro optional(text) %}{% if text %}[{{ text }}]{% else %}none{% endif %}{% endmacro %}
{% macro truth(value) %}{% if value %}true{% else %}false{% endif %}{% endmacro %}
{% macro lay_out(block) %}
{% if block.type in ("listing", "facts", "table") and block.title %}
#subtitle[{{ block.title }}]
{% endif %}
{% if block.type == "heading" %}
== {{ block.text }}
{% elif block.type == "paragraph" %}
#lead-in[{{ block.text }}]
{% elif block.type == "listing" %}
{% for item in block.entries %}
- {% if item.lead %}#strong[{{ item.lead }}] {% endif %}{{ item.text }}
{% endfor %}
{% elif block.type == "facts" %}
#facts(
{% for label, cell in block.entries %}
  ([{{ label }}], {{ content(cell, aside=false) }}),
{% endfor %}
)
{% elif block.type == "table" %}
{% if block.dense %}#dense[{% endif %}#listed(
  {{ block | widths }},
  ({% for column in block.columns %}{{ truth(column.numeric) }}, {% endfor %}),
  ({% for column in block.columns %}[{{ column.title }}], {% endfor %}),
  {{ truth(block.narrow) }}, {{ truth(block.short and not block.dense) }}, {{ optional(block.note) }},
{% for row in block.rows %}
  {%+ for cell in row %}{% if cell.characters > 400 %}table.cell(breakable: true){% endif %}{{ content(cell) }}, {% endfor +%}
{% endfor %}
){% if block.dense %}]{% endif +%}
{% elif block.type == "picture" %}
#picture({{ ("figure-%d.svg" % block.number) | literal }}, {{ block.title | literal }})[Figure {{ block.number }}. {{ block.title }}.][{{ block.caption }}]
{% elif block.type == "calculation" %}
#calculation(
  [{{ block.reference }}#metadata(none)#label({{ block.reference | literal }})], [{{ block.title }}],
  {{ block.status.tone | literal }}, [{{ block.status.text }}], [{{ block.rule }} · {{ block.citation }}],
  {{ truth(block.short) }},
{% for line in block.lines %}
  [{{ line.title }}], [{% for term in line.terms %}{{ term }} =~{% endfor %}#whole(strong[{{ line.result }}])],
{% endfor %}
{% for label, cell in block.remarks %}
  [{{ label }}], {{ content(cell) }},
{% endfor %}
)
{% endif %}
{% endmacro %}
{# A style.typ of a firm's own need not define `dense`. #}
#let dense(body) = body
{% include "style.typ" %}

#set document(title: {{ report.title | literal }}, date: none)
#show: pages.with(
  {{ ("us-letter" if report.paper == "letter" else "a4") | literal }},
  [{{ report.title | truncate(80) }}], [{{ report.purpose }}],
  [{% block footer %}{{ report.program }}{% endblock %}],
)
{% block style %}{% endblock %}

{% block title_block %}
#title-block(
  [{{ report.purpose }}], [{{ report.title }}],
  {%+ if report.logo %}{{ ("logo." + report.logo.format) | literal }}{% else %}none{% endif %},
  ({% for label, value in report.particulars %}([{{ label }}], [{{ value }}]), {% endfor %}),
)
{% endblock %}
#verdict(
  {{ report.verdict.tone | literal }}, [{{ report.verdict.word }}], [{{ report.verdict.statement }}],
  {{ optional(report.verdict.detail) }}, {{ optional(report.verdict.tally) }}, {{ optional(report.verdict.caveat) }},
)
{% for block in report.summary %}
{{ lay_out(block) }}
{% endfor %}
#contents()
{% for section in report.sections %}

= {{ section.title }}

{% for block in section.blocks %}
{{ lay_out(block) }}
{% endfor %}
{% endfor %}
