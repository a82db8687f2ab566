// What a bean of the files comes to, once its parents, its names and a built-in class are resolved.
import type { Documents } from '../documents.js'
import { Inheritance } from '../parse/inheritance.js'
import { UNRESOLVED, type BeanModel } from '../parse/model.js'
import type { Read } from '../read.js'
import { isBuiltIn, withoutBuiltIn } from './built-ins.js'
import { Texts } from './texts.js'

export class Beans {
  readonly texts: Texts
  private readonly inheritance: Inheritance

  constructor(
    private readonly read: Read,
    private readonly documents: Documents,
    isLenient = false,
  ) {
    const { problems } = read
    this.texts = new Texts(read, documents.placeholders, isLenient)
    this.inheritance = new Inheritance(problems, (written, origin) => {
      const name = this.texts.name(written, origin)
      const found = documents.find(name)
      if (found || name === UNRESOLVED) return found
      const hint =
        problems.hint(name, documents.beans.keys()) ||
        ' It must be in the files that are read together.'
      return problems.report(origin, `There is no parent bean '${name}'.${hint}`)
    })
  }

  /** Undefined if its parents are at fault. */
  resolve(written: BeanModel): BeanModel | undefined {
    const merged = this.inheritance.merge(written)
    if (!merged || merged.isAbstract) return merged
    const [className, factoryBean, factoryMethod] = [
      merged.className,
      merged.factoryBean,
      merged.factoryMethod,
    ].map((each) => this.named(each, merged))
    const model = withoutBuiltIn(
      written,
      { ...merged, className, factoryBean, factoryMethod },
      this.read,
      this.texts,
      this.documents,
    )
    return { ...model, factoryBean: this.named(model.factoryBean, merged) }
  }

  /** The bean of that name with its parents' parts. It has a class only if that is the user's and makes it. */
  find(name: string): BeanModel | undefined {
    const written = this.documents.find(name)
    const merged = written && this.inheritance.merge(written)
    const className =
      merged && !merged.factoryBean ? this.named(merged.className, merged) : undefined
    const isUsers = className && (!isBuiltIn(className) || this.read.catalogue.offers(className))
    return merged && { ...merged, className: isUsers ? className : undefined }
  }

  private named(written: string | undefined, { origin }: BeanModel): string | undefined {
    return written && this.texts.name(written, origin)
  }
}
