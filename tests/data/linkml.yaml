# Small schemas, each with documents of its class A that LinkML's validator (linkml 1.12) accepts and rejects.
# `iris` are those that LinkML gives the classes and slots which the first document uses.
- name: slot mixins
  schema:
    slots: {many: {mixin: true, multivalued: true}, counted: {range: integer}, sizes: {is_a: counted, mixins: [many]}}
    classes: {A: {slots: [sizes]}}
  valid: [{sizes: [1, 2]}]
  invalid: [{sizes: [a]}, {sizes: 1}]
- name: a slot inherits neither alias nor IRI
  schema:
    slots: {parent: {alias: other, slot_uri: 'm:elder', required: true}, child: {is_a: parent}}
    classes: {A: {slots: [child]}}
  valid: [{child: a}]
  invalid: [{}]
  iris: [child]
- name: names
  schema:
    slots: {given name: {alias: given}, family name: {}}
    classes:
      A: {slots: [given name, family_name], attributes: {arm: {range: trial_arm}, birth-year: {range: integer}}}
      trial_arm: {attributes: {size: {range: integer}}}
  valid: [{given: a, family_name: b, arm: {size: 1}, birth_year: 1990}]
  invalid: [{birth_year: a}]
  iris: [given_name, family_name, TrialArm, birth_year]
- name: custom types
  schema:
    types:
      big: {uri: 'xsd:long', base: int}
      percent: {typeof: integer, minimum_value: 0, maximum_value: 100}
      code: {typeof: string, pattern: '^C[0-9]+$'}
    classes: {A: {attributes: {num: {range: big}, share: {range: percent}, code: {range: code}}}}
  valid: [{num: 5000000000, share: 100, code: C1}]
  invalid: [{num: a}, {share: 101}, {share: -1}, {code: D1}]
- name: keys are local to their list
  schema:
    classes:
      A: {attributes: {groups: {range: G, multivalued: true, inlined_as_list: true}}}
      G: {attributes: {items: {range: I, multivalued: true, inlined_as_list: true}}}
      I: {attributes: {k: {key: true}, v: {range: integer}}}
  valid: [{groups: [{items: [{k: a, v: 1}]}, {items: [{k: a, v: 2}]}]}]
  invalid: [{groups: [{items: [{v: 1}]}]}]
- name: Any
  schema:
    classes: {A: {attributes: {x: {range: Anything}}}, Anything: {class_uri: 'linkml:Any'}}
  valid: [{x: 1}, {x: a}, {x: {deep: [true]}}]
  invalid: []
- name: dictionaries
  schema:
    classes:
      A: {attributes: {texts: {range: T, multivalued: true, inlined: true}}}
      T: {attributes: {lang: {identifier: true}, size: {range: integer}}}
  valid: [{texts: {en: {size: 1}, de: {lang: de, size: 2}, fr: 3, it: null}}, {texts: {lang: 1}}]
  invalid: [{texts: {en: {size: a}}}, {texts: {en: a}}]
  iris: [size]
- name: prefixes of a CURIE map
  schema:
    default_curi_maps: [semweb_context]
    classes: {A: {attributes: {x: {exact_mappings: ['foaf:name']}}}}
  valid: [{x: a}]
  invalid: []
- name: cardinalities count repeats
  schema:
    classes: {A: {attributes: {x: {multivalued: true, minimum_cardinality: 2, maximum_cardinality: 3}}}}
  valid: [{x: [a, a]}, {}, {x: [a, b, a]}]
  invalid: [{x: [a]}, {x: [a, a, a, a]}, {x: [a, b, c, d]}]
- name: patterns and limits
  schema:
    classes:
      A: {attributes: {x: {pattern: '(?<!x)[0-9]{2}', multivalued: true}, w: {range: float, minimum_value: 0.5, maximum_value: 2}}}
  valid: [{x: [a12b], w: 0.5}, {w: 2}]
  invalid: [{x: ['12', x12]}, {w: 0.4}, {w: 2.1}]
- name: any_of
  schema:
    classes:
      A: {attributes: {x: {range: Anything, any_of: [{range: integer, minimum_value: 10}, {range: string, pattern: '^n/a$'}]}}}
      Anything: {class_uri: 'linkml:Any'}
  valid: [{x: 10}, {x: n/a}]
  invalid: [{x: 9}, {x: no way}, {x: true}]
- name: all_of, exactly_one_of and none_of
  schema:
    classes:
      A:
        attributes:
          x: {all_of: [{pattern: ^a}, {pattern: z$}]}
          w: {range: integer, exactly_one_of: [{minimum_value: 5}, {maximum_value: 7}]}
          z: {none_of: [{equals_string: unknown}, {pattern: '^ '}]}
  valid: [{x: abz, w: 4, z: known}, {w: 8}]
  invalid: [{x: ab}, {x: bz}, {w: 6}, {z: unknown}, {z: ' a'}]
- name: operators of a class
  schema:
    slots: {x: {}, w: {range: integer}}
    classes:
      A:
        slots: [x, w]
        exactly_one_of: [{slot_conditions: {x: {required: true}}}, {slot_conditions: {w: {required: true, minimum_value: 1}}}]
  valid: [{x: a}, {w: 1}, {x: a, w: 0}]
  invalid: [{x: a, w: 1}, {w: 0}]
- name: a slot called association
  schema:
    classes: {A: {attributes: {association: {range: B, required: true}}}, B: {attributes: {num: {range: integer}}}}
  valid: [{association: {num: 1}}]
  invalid: [{association: {num: a}}]
