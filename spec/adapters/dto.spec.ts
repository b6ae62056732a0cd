import 'reflect-metadata';
import { ApiProperty, ApiPropertyOptional, ApiSchema } from '@nestjs/swagger';
import { createApi, model } from 'backcast';
import { fromDto } from 'backcast/dto';
import { expect } from 'chai';
import { Transform, Type } from 'class-transformer';
import {
  IsEmail,
  IsInt,
  IsOptional,
  MinLength,
  Validate,
  ValidateNested,
  ValidatorConstraint,
} from 'class-validator';
import { call } from '../support/serve.js';
import { v } from './conformance/fixture.js';
import { backcast, common, platforms, startNest } from './targets/nestjs.js';

const { Body, Controller, Patch, Post, Put, UsePipes, ValidationPipe } = common;
const { Backcast, BackcastModule, Versioned } = backcast;

class AddressDto {
  @ApiProperty({ type: String }) @MinLength(4) postalCode!: string;
}

class UserDto {
  @ApiProperty({ type: 'integer', readOnly: true }) id!: number;
  @ApiProperty({ type: String }) @MinLength(2) name!: string;
  @ApiProperty({ type: String }) @IsEmail() email!: string;
  @ApiPropertyOptional({ enum: ['user', 'admin'], enumName: 'Role' }) role?: string;
  @ApiPropertyOptional({ type: Number })
  @IsOptional()
  @IsInt()
  @Transform(({ value }) => value * 100)
  credit?: number;
  @ApiPropertyOptional({ type: () => [AddressDto] })
  @ValidateNested()
  @Type(() => AddressDto)
  addresses?: AddressDto[];
  @ApiPropertyOptional({ type: () => UserDto, nullable: true }) manager?: UserDto | null;
}

const Address = model('AddressDto', fromDto(AddressDto)).version('1', (step) =>
  step.rename('postalCode', 'zip'),
);
const User = model('User', fromDto(UserDto)).version('1', (step) => step.rename('name', 'fullName'));
const apiOf = (models, options = {}) =>
  createApi({ vendor: 'acme', versions: ['1', '2'], models, strict: true, ...options });
const UserName = User.pick('UserName', ['name']);
const api = apiOf([User, Address]);
const ada = {
  id: 1,
  name: 'Ada',
  email: 'ada@example.com',
  role: 'user',
  credit: 500,
  addresses: [{ postalCode: '1234' }],
};

describe('fromDto', () => {
  it('filters by the class, and converts nested classes, itself among them', () => {
    const stored = {
      ...ada,
      passwordHash: 'SECRET',
      manager: { ...ada, addresses: undefined, manager: null },
    };
    const { name, addresses, ...same } = ada;
    expect(JSON.parse(api.stringify(User, stored, '1'))).to.eql({
      ...same,
      fullName: 'Ada',
      addresses: [{ zip: '1234' }],
      manager: { ...same, fullName: 'Ada', manager: null },
    });
  });

  it('stands for the model that was made from the class', () => {
    expect(api.stringify(fromDto(AddressDto), { postalCode: '1' }, '1')).to.equal('{"zip":"1"}');
  });

  it('refuses a nested class whose model has another name, until told what it is', () => {
    const Place = model('Place', fromDto(AddressDto)).version('1', (step) =>
      step.rename('postalCode', 'zip'),
    );
    expect(() => apiOf([User, Place])).to.throw('has all the fields of Place');
  });

  it('takes a class that @ApiSchema has renamed', () => {
    @ApiSchema({ name: 'Home' })
    class HomeDto {
      @ApiProperty({ type: AddressDto }) address!: AddressDto;
    }
    expect(api.stringify(fromDto(HomeDto), { address: { postalCode: '1' } }, '1')).to.equal(
      '{"address":{"zip":"1"}}',
    );
  });

  it('refuses a class that describes no field, and what is no class', () => {
    expect(() => apiOf([model('Bare', fromDto(class Bare {}))])).to.throw('Bare has no fields');
    expect(() => fromDto(undefined as any)).to.throw('needs a class');
  });
});

for (const platform of platforms)
  describe(`a ValidationPipe on ${platform}, with fromDto,`, () => {
    const route = api.route({ accepts: User, returns: User });
    let stored;
    let running;
    const warnings: string[] = [];

    @ValidatorConstraint({ async: true })
    class IsFree {
      validate = async () => true;
    }
    class TagDto {
      @ApiProperty({ type: String }) @Validate(IsFree) label!: string;
    }
    const Tag = model('Tag', fromDto(TagDto));
    const lenient = apiOf([Tag], { strict: false, onWarning: ({ message }) => warnings.push(message) });

    @Controller()
    @UsePipes(new ValidationPipe({ transform: true, whitelist: true }))
    class Users {
      // The compiler of these specs does not record a parameter's type.
      @Post('user')
      @Reflect.metadata('design:paramtypes', [UserDto])
      @Versioned(route)
      create(@Body() user: UserDto) {
        return (stored = { ...user, id: 2 });
      }

      @Put('user')
      @Versioned(route)
      replace(@Backcast() { applyTo }) {
        return (stored = applyTo(stored));
      }

      @Patch('user')
      @Versioned(route)
      change(@Backcast() { changes }) {
        return Object.assign(stored, changes(stored));
      }

      @Patch('name')
      @Versioned(api.route({ accepts: UserName }))
      rename(@Backcast() { changes }) {
        Object.assign(stored, changes(stored));
      }

      @Patch('own')
      @Versioned(route)
      own(
        @Backcast() { applyTo },
        @Body(
          new ValidationPipe({
            exceptionFactory: async ([fault]) => new common.ConflictException(fault!.property),
          }),
        )
        _body,
      ) {
        return applyTo(stored);
      }

      @Patch('tag')
      @Versioned(lenient.route({ accepts: Tag }))
      tag(@Backcast() { applyTo }) {
        applyTo({ label: 'old' });
      }
    }

    const send = (line: string, body: object) => {
      const [method, url] = line.split(' ');
      return call(running.port, {
        method,
        url,
        headers: { 'content-type': v(1) },
        body: JSON.stringify(body),
      });
    };
    before(
      async () =>
        void (running = await startNest(platform, { imports: [BackcastModule], controllers: [Users] })),
    );
    beforeEach(() => void (stored = structuredClone(ada)));
    after(() => running.close());

    for (const method of ['POST', 'PUT', 'PATCH'])
      it(`refuses a ${method} in its own form, with the names of the client's version`, async () => {
        const body = { fullName: 'A', email: ada.email, addresses: [{ zip: '1' }] };
        expect((await send(`${method} /user`, body)).json).to.eql({
          statusCode: 400,
          error: 'Bad Request',
          message: [
            'fullName must be longer than or equal to 2 characters',
            'addresses.0.zip must be longer than or equal to 4 characters',
          ],
        });
        expect(stored).to.eql(ada);
      });

    it('transforms what the client sent once, and nothing that is stored', async () => {
      await send('PATCH /user', { fullName: 'Eve' });
      expect(stored).to.eql({ ...ada, name: 'Eve' });
      await send('PATCH /user', { credit: 7 });
      expect(stored.credit).to.equal(700);
      await send('POST /user', { fullName: 'Eve', email: ada.email, credit: 3 });
      expect(stored.credit).to.equal(300);
    });

    it('does not blame the client for a stored value', async () => {
      stored.email = 'none';
      expect((await send('PATCH /user', { fullName: 'Eve' })).status).to.equal(200);
    });

    it('refuses a change to a field that whitelist keeps from clients', async () => {
      expect((await send('PATCH /user', { role: 'admin' })).json.message).to.eql([
        'property role should not exist',
      ]);
      expect(stored).to.eql(ada);
    });

    it('judges a model that pick made', async () => {
      expect((await send('PATCH /name', { fullName: 'A' })).json.message[0]).to.match(
        /^fullName must be longer/,
      );
      expect([(await send('PATCH /name', { fullName: 'Eve' })).status, stored.name]).to.eql([204, 'Eve']);
    });

    it("uses the nearest pipe's exceptionFactory", async () => {
      expect((await send('PATCH /own', { fullName: 'A' })).json).to.include({
        statusCode: 409,
        message: 'fullName',
      });
    });

    it('warns of a rule that it cannot wait for', async () => {
      await send('PATCH /tag', { label: 'new' });
      expect(warnings.join()).to.include('TagDto has an asynchronous validator');
    });
  });
